// The highest tag wins, but a master passed over PATIENCE times goes before all that have waited
// less. Among equal tags the longest wait wins, and then the lower master.
//
// No request is passed over more than PATIENCE + MASTERS - 2 times: once it is overdue, only those
// that have waited as long go first, once each, and the latest winner is not among them.
module arbiter_bounded #(
    parameter  int MASTERS    = 2,
    parameter  int PATIENCE   = MASTERS,
    localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS)
) (
    input  logic                  clk_i,
    input  logic                  rst_i,
    input  logic                  free_i,
    input  logic [MASTERS-1:0]    request_i,
    input  logic [MASTERS-1:0]    last_i,
    input  wb_pkg::tag_t          tag_i[MASTERS],
    output logic                  grant_o,
    output logic [INDEX_BITS-1:0] winner_o
);

  localparam int AGE_BITS = $clog2(PATIENCE + (MASTERS > 2 ? MASTERS - 1 : 1));

  typedef logic [AGE_BITS-1:0] age_t;

  typedef struct packed {
    logic         candidate;
    logic         overdue;
    wb_pkg::tag_t tag;
    age_t         age;
    logic         requesting;  // so the slave is held for `last_i` only if its tag is higher
  } key_t;

  age_t age_q[MASTERS];  // times passed over
  logic [MASTERS-1:0] overdue_q;
  key_t key[MASTERS];

  assign grant_o = free_i && request_i != '0;

  always_comb begin
    key = '{default: 'x};
    if (grant_o) begin
      for (int m = 0; m < MASTERS; m++) begin
        key[m] = '{
            candidate: request_i[m] | last_i[m],
            overdue: overdue_q[m],
            tag: overdue_q[m] ? '0 : tag_i[m],
            age: age_q[m],
            requesting: request_i[m]
        };
      end
    end
  end

  tournament #(
      .COUNT   (MASTERS),
      .KEY_BITS($bits(key_t))
  ) u_tournament (
      .enable_i(grant_o),
      .key_i   (key),
      .winner_o
  );

  always_ff @(posedge clk_i) begin
    if (rst_i || grant_o) begin
      for (int m = 0; m < MASTERS; m++) begin
        if (rst_i || !request_i[m] || winner_o == INDEX_BITS'(m)) begin
          age_q[m]     <= '0;
          overdue_q[m] <= 1'b0;
        end else begin
          if (age_q[m] == age_t'(PATIENCE - 1)) overdue_q[m] <= 1'b1;
          age_q[m] <= age_q[m] + 1'b1;
        end
      end
    end
  end

endmodule
