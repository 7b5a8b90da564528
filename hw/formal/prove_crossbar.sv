// What the crossbar promises to any masters and slaves that keep the protocol: they may stall, fail,
// fall silent, drop a bus cycle, or turn from one slave to another within it.
//
// Addresses and data are narrowed to a few free bits, as the crossbar only carries them. Each slave
// has two words, and the addresses above the last slave are unmapped. Each master puts its
// number in its addresses, so the properties need only the signals at the ports.
//
// With ANY_WINNER, the proof cuts the arbiters' choices out of the design, and assumes of them only
// what prove_arbiter has shown of all: so it stands for every work-conserving arbiter.
module prove_crossbar
  import wb_pkg::*;
#(
    parameter config_pkg::name_t ARBITER = "bounded",
    parameter int MASTERS = 3,
    parameter int SLAVES = 2,
    parameter int LIMIT = 6,
    parameter int ANY_WINNER = 0
) (
    input logic    clk_i,
    input wb_req_t req_i[MASTERS],
    input wb_rsp_t rsp_i[SLAVES]
);

  localparam int PLACE_BITS = $clog2(SLAVES + 1);
  localparam int NAME_BITS = arbiter_pkg::index_bits(MASTERS);
  localparam int LONGEST = LIMIT + 3;

  typedef logic [PLACE_BITS-1:0] place_t;
  typedef logic [NAME_BITS-1:0] name_t;

  /* verilator lint_off UNUSEDSIGNAL */
  function automatic place_t place_of(wb_req_t req);
    return req.adr[3+:PLACE_BITS];
  endfunction

  function automatic name_t sender_of(wb_req_t req);
    return req.adr[16+:NAME_BITS];
  endfunction

  function automatic logic is_taken(wb_req_t req, wb_rsp_t rsp);
    return req.cyc && req.stb && !rsp.stall;
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

  logic rst;
  power_on u_power_on (
      .clk_i,
      .rst_o(rst)
  );

  wb_req_t master_req[MASTERS], slave_req[SLAVES];
  wb_rsp_t master_rsp[MASTERS], slave_rsp[SLAVES];
  logic [SLAVES-1:0] target[MASTERS];

  wb_crossbar #(
      .MASTERS(MASTERS),
      .SLAVES (SLAVES),
      .ARBITER(ARBITER),
      .LIMIT  (LIMIT)
  ) u_crossbar (
      .clk_i,
      .rst_i       (rst),
      .master_req_i(master_req),
      .master_rsp_o(master_rsp),
      .target_i    (target),
      .slave_req_o (slave_req),
      .slave_rsp_i (slave_rsp)
  );

  name_t user_q[SLAVES];  // who sent the slave's latest transfer

  for (genvar m = 0; m < MASTERS; m++) begin : g_master
    logic taken, answered, forwarded;
    place_t place_q;  // the address of the latest transfer
    logic forwarded_q;
    logic [$clog2(LONGEST+1)-1:0] silence_q;

    always_comb begin
      master_req[m] = req_i[m];
      master_req[m].adr = 32'(m) << 16 | 32'(req_i[m].adr[2+:PLACE_BITS+1]) << 2;
      master_req[m].dat = 32'(req_i[m].dat[0]);
      master_req[m].sel = '1;
      target[m] = SLAVES'(1) << place_of(master_req[m]);
    end

    wb_checker #(
        .ASSUME_MASTER(1'b1)
    ) u_checker (
        .clk_i,
        .rst_i(rst),
        .req_i(master_req[m]),
        .rsp_i(master_rsp[m])
    );

    assign taken = is_taken(master_req[m], master_rsp[m]);
    assign answered = master_rsp[m].ack || master_rsp[m].err;

    always_comb begin
      forwarded = 1'b0;
      for (int s = 0; s < SLAVES; s++) begin
        forwarded |= is_taken(slave_req[s], slave_rsp[s]) && sender_of(slave_req[s]) == name_t'(m);
      end
    end

    always_ff @(posedge clk_i) begin
      if (taken) {place_q, forwarded_q} <= {place_of(master_req[m]), forwarded};
      silence_q <= rst || answered || u_checker.pending_q == '0 ? '0 : silence_q + 1'b1;
    end

    always_comb begin
      if (!rst) begin
        // A transfer reaches a slave only as its master sees it taken.
        assert (!forwarded || taken);
        // Replies keep their order: a master turns to another slave only when the last owes it none.
        if (taken && u_checker.pending_q > 3'(answered)) begin
          assert (place_of(master_req[m]) == place_q && forwarded == forwarded_q);
        end
        // An ack is that of the slave that was asked, which is serving this master, with its data.
        if (master_rsp[m].ack) begin
          assert (forwarded_q && int'(place_q) < SLAVES && user_q[int'(place_q)] == name_t'(m));
          assert (slave_rsp[int'(place_q)].ack && slave_rsp[int'(place_q)].dat == master_rsp[m].dat);
        end
        // Every transfer is answered.
        assert (int'(silence_q) < LONGEST);
      end
    end
  end

  for (genvar s = 0; s < SLAVES; s++) begin : g_slave
    logic taken, ending;
    logic [2:0] unused_owed;
    logic serving_q;
    logic half_done_q;  // the latest transfer was the read of a read-modify-write
    logic word_q;
    logic [$clog2(LIMIT+1)-1:0] clocks;
    name_t sender;

    always_comb begin
      slave_rsp[s] = rsp_i[s];
      slave_rsp[s].dat = 32'(rsp_i[s].dat[0]);
    end

    wb_checker #(
        .ASSUME_SLAVE(1'b1)
    ) u_checker (
        .clk_i,
        .rst_i(rst),
        .req_i(slave_req[s]),
        .rsp_i(slave_rsp[s])
    );

    assign sender = sender_of(slave_req[s]);
    assign taken = is_taken(slave_req[s], slave_rsp[s]);

    wb_cycle #(
        .LONGEST(LIMIT)
    ) u_cycle (
        .clk_i,
        .rst_i   (rst),
        .req_i   (slave_req[s]),
        .rsp_i   (slave_rsp[s]),
        .owed_o  (unused_owed),
        .clocks_o(clocks),
        .ending_o(ending)
    );

    always_ff @(posedge clk_i) begin
      serving_q <= !rst && !ending && (serving_q || taken);
      if (taken) {user_q[s], half_done_q, word_q} <= {sender, slave_req[s].lock && !slave_req[s].we, slave_req[s].adr[2]};
      if (rst) half_done_q <= 1'b0;
    end

    name_t winner, winner_q;
    logic [MASTERS-1:0] request, last;
    logic grant;

    assign {grant, winner} = {u_crossbar.g_port[s].u_port.grant, u_crossbar.g_port[s].u_port.winner};
    assign {request, last} = {u_crossbar.g_port[s].u_port.request, u_crossbar.g_port[s].u_port.last};

    always_ff @(posedge clk_i) if (rst || grant) winner_q <= rst ? '0 : winner;

    always_comb begin
      if (!rst) begin
        if (ANY_WINNER != 0) assume (!grant || int'(winner) < MASTERS && (request[winner] || last[winner]));
        // What prove_arbiter assumes.
        assert (last == '0 || last == MASTERS'(1) << winner_q && !request[winner_q]);
        // A strobe is a master's own request for this slave, unchanged.
        if (slave_req[s].stb) assert (slave_req[s] == master_req[sender] && target[sender][s]);
        // One grant at a time, for a whole bus cycle of bounded length.
        if (slave_req[s].cyc && serving_q) assert (sender == user_q[s]);
        if (slave_req[s].cyc) assert (int'(clocks) < LIMIT);
        // A reply goes to the master that asked, as it was given.
        if (slave_req[s].cyc && (slave_rsp[s].ack || slave_rsp[s].err)) begin
          assert (master_rsp[user_q[s]].ack == slave_rsp[s].ack && master_rsp[user_q[s]].err == slave_rsp[s].err);
        end
        // Nothing comes between the halves of a read-modify-write, even when a cycle is cut.
        if (taken && slave_req[s].lock && slave_req[s].we) begin
          assert (half_done_q && user_q[s] == sender && word_q == slave_req[s].adr[2]);
        end
      end
    end
  end

endmodule
