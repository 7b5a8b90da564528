// What an arbiter promises, for any requests and tags, and any times at which the slave falls free.
module prove_arbiter #(
    parameter config_pkg::name_t ARBITER = "bounded",
    parameter int MASTERS = 4,
    parameter int PATIENCE = MASTERS,
    parameter int PASSES = -1  // how often a request may be passed over, if there is a limit
) (
    input logic               clk_i,
    input logic               free_i,
    input logic               ending_i,
    input logic [MASTERS-1:0] request_i,
    input wb_pkg::tag_t       tag_i[MASTERS]
);

  localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS);
  localparam int PASS_BITS = $clog2(PATIENCE + MASTERS);
  localparam logic WORK_CONSERVING = arbiter_pkg::is_work_conserving(ARBITER, MASTERS);

  logic rst;
  power_on u_power_on (
      .clk_i,
      .rst_o(rst)
  );

  logic grant;
  logic [INDEX_BITS-1:0] winner, owner_q;
  logic [MASTERS-1:0] last, request;
  logic [PASS_BITS-1:0] passes_q[MASTERS];

  assign last    = ending_i ? MASTERS'(1) << owner_q : '0;
  assign request = request_i & ~last;

  arbiter #(
      .NAME    (ARBITER),
      .MASTERS (MASTERS),
      .PATIENCE(PATIENCE)
  ) u_arbiter (
      .clk_i,
      .rst_i    (rst),
      .free_i,
      .request_i(request),
      .last_i   (last),
      .tag_i,
      .grant_o  (grant),
      .winner_o (winner)
  );

  always_ff @(posedge clk_i) begin
    if (rst || grant) begin
      owner_q <= rst ? '0 : winner;
      for (int m = 0; m < MASTERS; m++) begin
        passes_q[m] <= rst || !request[m] || int'(winner) == m ? '0 : passes_q[m] + 1'b1;
      end
    end
    // A turn goes by without a grant if its master has given up.
    for (int m = 0; m < MASTERS && !WORK_CONSERVING; m++) if (!request[m]) passes_q[m] <= '0;
  end

  function automatic logic overdue(logic [PASS_BITS-1:0] passes);
    return int'(passes) >= PATIENCE;
  endfunction

  // Whether the arbiter's own rule puts master `a` before master `b`, which requests.
  function automatic logic goes_before(int a, int b);
    logic first_of_equals = request[a] && a < b;
    logic waited_longer = passes_q[a] > passes_q[b] || passes_q[a] == passes_q[b] && first_of_equals;
    int owner = int'(owner_q);
    case (ARBITER)
      "priority": return tag_i[a] > tag_i[b] || tag_i[a] == tag_i[b] && first_of_equals;
      "bounded": begin
        if (overdue(passes_q[a]) || overdue(passes_q[b]) || tag_i[a] == tag_i[b]) return waited_longer;
        return tag_i[a] > tag_i[b];
      end
      "round-robin": return request[a] && ((a > owner) == (b > owner) ? a < b : a > owner);
      default: return 1'b1;
    endcase
  endfunction

  always_comb begin
    if (!rst) begin
      for (int m = 0; m < MASTERS; m++) begin
        if (PASSES >= 0) assert (int'(passes_q[m]) <= PASSES);
      end
      if (grant) begin
        assert (free_i && request != '0);
        assert (int'(winner) < MASTERS && (request[winner] || last[winner]));
        for (int a = 0; a < MASTERS; a++) begin
          for (int b = 0; b < MASTERS; b++) begin
            if (a != b && int'(winner) == a && request[b]) assert (goes_before(a, b));
          end
        end
      end
      // A work-conserving arbiter never leaves a wanted slave idle.
      if (WORK_CONSERVING) assert (grant || !free_i || request == '0);
    end
  end

  // The token goes round by one master in each free clock. Its holder wins if it asks, and no one else.
  if (ARBITER == "token") begin : g_token
    logic [MASTERS-1:0] token_q;

    always_ff @(posedge clk_i) begin
      if (rst) token_q <= MASTERS'(1);
      else if (free_i) token_q <= token_q << 1 | token_q >> MASTERS - 1;
    end

    always_comb if (!rst) assert ((grant ? MASTERS'(1) << winner : '0) == (free_i ? request & token_q : '0));
  end

  // Why the limit of `bounded` holds, stated so that the prover has only to check it: whoever has
  // won while a master waits has waited less, so cannot win again once that master is overdue.
  for (genvar m = 0; m < MASTERS && ARBITER == "bounded"; m++) begin : g_invariant
    logic [MASTERS-1:0] served_q;

    always_ff @(posedge clk_i) begin
      if (rst || grant) served_q <= rst || !request[m] || int'(winner) == m ? '0 : served_q | MASTERS'(1) << winner;
    end

    always_comb begin
      if (!rst) begin
        assert (int'(u_arbiter.g_bounded.u_policy.age_q[m]) == int'(passes_q[m]));
        assert (u_arbiter.g_bounded.u_policy.overdue_q[m] == overdue(passes_q[m]));
        assert (int'(owner_q) != m || passes_q[m] == '0);
        assert (int'(passes_q[m]) < PATIENCE + $countones(served_q));
        for (int other = 0; other < MASTERS; other++) assert (!served_q[other] || passes_q[other] < passes_q[m]);
      end
    end
  end

endmodule
