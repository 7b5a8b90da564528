// No master waits more than BOUND clocks for a slave, while no bus cycle lasts more than LONGEST.
//
// The masters ask when they like, with any tags and any kind of cycle, and may give up. The slave
// stalls and answers when it likes. With a LIMIT below LONGEST nothing at all is assumed of either:
// the crossbar cuts long cycles itself.
//
// With PASSES, the proof cuts the arbiter's choice out of the design, and assumes of it only what
// prove_arbiter has shown. HOSTILE narrows the inputs to those that should reach the bound.
module prove_wait
  import wb_pkg::*;
#(
    parameter config_pkg::name_t ARBITER = "bounded",
    parameter int MASTERS = 4,
    parameter int PATIENCE = MASTERS,
    parameter int SLOT = arbiter_pkg::SLOT,
    parameter int LONGEST = 2,
    parameter int LIMIT = LONGEST + 1,
    parameter int BOUND = 0,
    parameter int PASSES = -1,
    parameter int HOSTILE = 0,
    localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS)
) (
    input logic                  clk_i,
    input logic [MASTERS-1:0]    cyc_i,
    input logic [MASTERS-1:0]    stb_i,
    input logic [MASTERS-1:0]    end_i,
    input tag_t                  tag_i[MASTERS],
    input logic                  stall_i,
    input logic                  ack_i,
    input logic [INDEX_BITS-1:0] watched_i
);

  localparam int PASS_BITS = $clog2(PASSES + 3);

  logic rst;
  power_on u_power_on (
      .clk_i,
      .rst_o(rst)
  );

  wb_req_t master_req[MASTERS], slave_req[1];
  wb_rsp_t master_rsp[MASTERS], slave_rsp[1];

  // Master 0 outranks the rest, and all but the last, which is the one watched, ask all the time.
  for (genvar m = 0; m < MASTERS; m++) begin : g_master
    logic asks;
    assign asks = HOSTILE != 0 ? cyc_i[m] || m != MASTERS - 1 : cyc_i[m];
    assign master_req[m] = '{
            cyc: asks,
            stb: asks && (stb_i[m] || HOSTILE != 0),
            cti: end_i[m] || HOSTILE != 0 ? CTI_END : CTI_CLASSIC,
            tag: HOSTILE != 0 ? tag_t'(m == 0) : tag_i[m],
            adr: m,
            default: '0
        };
  end

  logic ending;
  logic [2:0] owed;
  logic [$clog2(LONGEST+1)-1:0] clocks;

  wb_cycle #(
      .LONGEST(LONGEST)
  ) u_cycle (
      .clk_i,
      .rst_i   (rst),
      .req_i   (slave_req[0]),
      .rsp_i   (slave_rsp[0]),
      .owed_o  (owed),
      .clocks_o(clocks),
      .ending_o(ending)
  );

  assign slave_rsp[0] = '{
          stall: stall_i && HOSTILE == 0,
          ack: owed != '0 && (HOSTILE != 0 ? int'(clocks) == LONGEST - 1 : ack_i),
          default: '0
      };

  wb_crossbar #(
      .MASTERS (MASTERS),
      .SLAVES  (1),
      .ARBITER (ARBITER),
      .PATIENCE(PATIENCE),
      .SLOT    (SLOT),
      .LIMIT   (LIMIT)
  ) u_crossbar (
      .clk_i,
      .rst_i       (rst),
      .master_req_i(master_req),
      .master_rsp_o(master_rsp),
      .target_i    ('{default: 1'b1}),
      .slave_req_o (slave_req),
      .slave_rsp_i (slave_rsp)
  );

  `define PORT u_crossbar.g_port[0].u_port

  logic [INDEX_BITS-1:0] watched_q;  // any master, chosen at reset
  logic [INDEX_BITS-1:0] winner, winner_q;
  logic [$clog2(BOUND+2)-1:0] waited_q;
  logic [PASS_BITS-1:0] passes_q;
  logic [MASTERS-1:0] request, last;
  logic waiting, grant;

  assign waiting = master_req[watched_q].stb && master_rsp[watched_q].stall && !u_crossbar.open[watched_q] &&
      !(slave_req[0].cyc && slave_req[0].adr == 32'(watched_q));
  assign {grant, winner} = {`PORT.grant, `PORT.winner};
  assign {request, last} = {`PORT.request, `PORT.last};

  always_ff @(posedge clk_i) begin
    if (rst) watched_q <= HOSTILE != 0 || int'(watched_i) >= MASTERS ? INDEX_BITS'(MASTERS - 1) : watched_i;
    if (rst || grant) winner_q <= rst ? '0 : winner;
    waited_q <= !rst && waiting ? waited_q + 1'b1 : '0;
    passes_q <= !rst && waiting ? passes_q + PASS_BITS'(grant && winner != watched_q) : '0;
  end

  always_comb begin
    if (!rst) begin
      if (LIMIT > LONGEST) assume (int'(clocks) < LONGEST - 1 || ending);
      if (PASSES >= 0) begin
        assume (int'(passes_q) <= PASSES);
        assume (!grant || int'(winner) < MASTERS && (request[winner] || last[winner]));
        // What prove_arbiter assumes.
        assert (last == '0 || last == MASTERS'(1) << winner_q && !request[winner_q]);
        assert (!waiting || request[watched_q]);
      end
      assert (int'(waited_q) <= BOUND);
    end
  end

  // Why the bound holds, stated so that the prover has only to check it: the wait so far, the rest
  // of this turn and the turns that may still come first never add up to more.
  if (HOSTILE == 0 && LIMIT > LONGEST) begin : g_invariant
    localparam int TURN = ARBITER == "tdm" && SLOT > LONGEST ? SLOT : LONGEST;
    localparam logic PARKS = arbiter_pkg::is_work_conserving(ARBITER, MASTERS);

    int turns, slot_rest, cycle_rest;

    function automatic int steps_from(int master);
      return int'(watched_q) - master + (int'(watched_q) < master ? MASTERS : 0);
    endfunction

    if (ARBITER == "tdm") begin : g_by_slot
      assign turns     = steps_from(int'(`PORT.u_arbiter.g_tdm.u_policy.turn_q));
      assign slot_rest = int'(`PORT.u_arbiter.g_tdm.u_policy.left_q);
    end else if (ARBITER == "token") begin : g_by_token
      int holder;
      assign holder    = int'(`PORT.u_arbiter.g_token.u_policy.holder_q);
      assign turns     = steps_from(holder);
      assign slot_rest = 0;
      // From a grant to the end of its bus cycle, the token rests with the next master.
      always_comb begin
        if (!rst) begin
          assert (`PORT.granted_q || `PORT.open_q ? holder == (int'(winner_q) + 1) % MASTERS : holder < MASTERS);
        end
      end
    end else begin : g_by_grant
      assign turns     = PASSES >= 0 ? PASSES - int'(passes_q) : steps_from(int'(winner_q) + 1);
      assign slot_rest = 0;
    end
    if (ARBITER == "round-robin") begin : g_ahead
      logic [MASTERS-1:0] ahead;
      assign ahead = `PORT.u_arbiter.g_round_robin.u_policy.ahead_q;
      always_comb if (!rst) assert (ahead == {MASTERS{1'b1}} << 1 << winner_q);
    end
    assign cycle_rest = slave_req[0].cyc ? LONGEST - 1 - int'(clocks) : 0;

    always_comb begin
      if (!rst) begin
        // The port's own account of the bus cycle agrees with what its signals show.
        assert (`PORT.open_q == (clocks != '0) && int'(`PORT.clocks_q) == int'(clocks) && int'(clocks) < LONGEST);
        assert (3'(`PORT.pending_q) == owed && `PORT.closing_q == u_cycle.closing_q);
        assert (`PORT.open_q ? !`PORT.granted_q : owed == '0 && !`PORT.closing_q && (`PORT.granted_q || !PARKS));
        assert (!`PORT.expired_q && u_crossbar.cut_q == '0 && `PORT.owner_q == winner_q);
        assert (int'(watched_q) < MASTERS && int'(winner_q) < MASTERS && slot_rest < SLOT);
      end
      if (!rst && waiting) begin
        assert (int'(waited_q) + (slot_rest > cycle_rest ? slot_rest : cycle_rest) + turns * TURN < BOUND);
      end
    end
  end

  `undef PORT

endmodule
