// A Wishbone crossbar with one arbiter for each slave. Transfers to different slaves run in parallel.
//
// Promises: every transfer gets one reply, in order, unless its master drops `cyc`. A slave serves
// one master from the start of a bus cycle to its end, and for at most LIMIT + 3 clocks. A transfer
// to no slave gets `err`, as does all that is left of a bus cycle that outlasts LIMIT.
//
// Assumes: `target_i` is one-hot or zero, and a slave answers after the clock in which it takes a
// transfer. Only `stall` may depend on a request of the same clock. A master's `target_i` counts only
// with its strobe, and a slave's request is unknown while its `cyc`, `stb` and `lock` are low.
//
// Latency: under a work-conserving arbiter, a free slave sees a strobe in the same clock if the master
// was its latest owner, and else in the next. A stream then moves a word a clock. Replies are not delayed.
module wb_crossbar
  import wb_pkg::*;
#(
    parameter int MASTERS = 2,
    parameter int SLAVES = 2,
    parameter config_pkg::name_t ARBITER = "bounded",
    parameter int PATIENCE = 0,  // K of `bounded`; 0 is the number of masters
    parameter int SLOT = arbiter_pkg::SLOT,  // of `tdm`; a divisor of the default
    parameter int LIMIT = 128
) (
    input logic clk_i,
    input logic rst_i,

    input  wb_req_t           master_req_i[MASTERS],
    output wb_rsp_t           master_rsp_o[MASTERS],
    input  logic [SLAVES-1:0] target_i[MASTERS],

    output wb_req_t slave_req_o[SLAVES],
    input  wb_rsp_t slave_rsp_i[SLAVES]
);

  localparam int ROUTE_BITS = arbiter_pkg::index_bits(SLAVES);

  typedef logic [MASTERS-1:0] masters_t;

  function automatic masters_t any(masters_t at_slave[SLAVES]);
    any = '0;
    for (int s = 0; s < SLAVES; s++) any |= at_slave[s];
  endfunction

  masters_t strobe_at[SLAVES], open_at[SLAVES], taken_at[SLAVES];
  masters_t ack_at[SLAVES], err_at[SLAVES], cut_at[SLAVES];
  masters_t cyc, strobe, open, eligible, refused, taken, ack, err;
  masters_t cut_q;  // the rest of this bus cycle is refused
  masters_t refused_q;
  logic [ROUTE_BITS-1:0] route_q[MASTERS];  // the slave whose data a master sees
  tag_t tag[MASTERS];

  always_comb begin
    cyc       = '0;
    strobe    = '0;
    strobe_at = '{default: '0};
    for (int m = 0; m < MASTERS; m++) begin
      tag[m] = master_req_i[m].tag;
      if (master_req_i[m].cyc) begin
        cyc[m] = 1'b1;
        if (master_req_i[m].stb) begin
          strobe[m] = 1'b1;
          for (int s = 0; s < SLAVES; s++) strobe_at[s][m] = target_i[m][s];
        end
      end
    end
  end

  assign open = any(open_at);
  assign eligible = ~(open | cut_q);
  assign refused = strobe & ~open & (cut_q | ~any(strobe_at));

  for (genvar s = 0; s < SLAVES; s++) begin : g_port
    logic [arbiter_pkg::index_bits(MASTERS)-1:0] owner;
    logic slave_cyc, slave_stb;
    wb_req_t req;

    always_comb begin
      req = '{cyc: 1'b0, stb: 1'b0, lock: 1'b0, cti: cti_e'('x), default: 'x};
      if (slave_cyc) begin
        req     = master_req_i[owner];
        req.cyc = 1'b1;
        req.stb = slave_stb;
      end
    end
    assign slave_req_o[s] = req;

    wb_port #(
        .MASTERS (MASTERS),
        .ARBITER (ARBITER),
        .PATIENCE(PATIENCE == 0 ? MASTERS : PATIENCE),
        .SLOT    (SLOT),
        .LIMIT   (LIMIT)
    ) u_port (
        .clk_i,
        .rst_i,
        .tag_i       (tag),
        .cyc_i       (cyc),
        .any_strobe_i(strobe),
        .strobe_i    (strobe_at[s]),
        .eligible_i  (eligible),
        .open_o      (open_at[s]),
        .taken_o     (taken_at[s]),
        .ack_o       (ack_at[s]),
        .err_o       (err_at[s]),
        .cut_o       (cut_at[s]),
        .owner_o     (owner),
        .cyc_o       (slave_cyc),
        .stb_o       (slave_stb),
        .cti_i       (req.cti),
        .stall_i     (slave_rsp_i[s].stall),
        .ack_i       (slave_rsp_i[s].ack),
        .err_i       (slave_rsp_i[s].err)
    );
  end

  assign taken = any(taken_at) | refused;
  assign ack   = cyc & any(ack_at);
  assign err   = cyc & (any(err_at) | refused_q);

  for (genvar m = 0; m < MASTERS; m++) begin : g_reply
    assign master_rsp_o[m] = '{stall: !taken[m], ack: ack[m], err: err[m], dat: slave_rsp_i[route_q[m]].dat};
  end

  function automatic masters_t marked_end();
    for (int m = 0; m < MASTERS; m++) marked_end[m] = master_req_i[m].cti == CTI_END;
  endfunction

  function automatic logic [ROUTE_BITS-1:0] index_of(logic [SLAVES-1:0] target);
    index_of = '0;
    for (int s = 0; s < SLAVES; s++) if (target[s]) index_of |= ROUTE_BITS'(s);
  endfunction

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      cut_q     <= '0;
      refused_q <= '0;
    end else begin
      cut_q <= cyc & (cut_q | any(cut_at));
      if (refused != '0) cut_q <= cyc & (cut_q | any(cut_at)) & ~(refused & marked_end());
      refused_q <= refused;
    end
    if (strobe != '0) begin
      for (int m = 0; m < MASTERS; m++) if (strobe[m] && !open[m]) route_q[m] <= index_of(target_i[m]);
    end
  end

endmodule
