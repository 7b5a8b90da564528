// Watches one Wishbone port, and asserts the protocol that wb_pkg describes.
//
// Simulations and proofs share it. A proof assumes the rules of the side that it leaves free.
module wb_checker
  import wb_pkg::*;
#(
    parameter logic ASSUME_MASTER = 1'b0,
    parameter logic ASSUME_SLAVE  = 1'b0
) (
    input logic    clk_i,
    input logic    rst_i,
    input wb_req_t req_i,
    input wb_rsp_t rsp_i
);

  logic [2:0] pending_q;  // transfers taken and not answered
  logic stalled_q;  // the latest strobe was not taken
  logic bursting_q;  // the latest transfer promised another at the next address
  logic locked_q;  // the latest transfer was the read of a read-modify-write
  wb_req_t strobed_q;
  logic taken_we_q;
  logic [31:0] taken_adr_q;

  logic taken, answered, same_request;

  assign taken = req_i.cyc && req_i.stb && !rsp_i.stall;
  assign answered = rsp_i.ack || rsp_i.err;
  assign same_request = req_i.stb && (!req_i.we || req_i.dat == strobed_q.dat) &&
      {req_i.we, req_i.lock, req_i.cti, req_i.sel, req_i.adr} ==
      {strobed_q.we, strobed_q.lock, strobed_q.cti, strobed_q.sel, strobed_q.adr};

  always_ff @(posedge clk_i) begin
    if (rst_i || !req_i.cyc) begin
      pending_q <= '0;
      {stalled_q, bursting_q, locked_q} <= '0;
    end else begin
      pending_q <= pending_q + 3'(taken) - 3'(answered);
      stalled_q <= req_i.stb && rsp_i.stall;
      strobed_q <= req_i;
      if (taken) begin
        bursting_q <= req_i.cti == CTI_INCREMENT;
        locked_q <= req_i.lock && !req_i.we;
        {taken_we_q, taken_adr_q} <= {req_i.we, req_i.adr};
      end
    end
  end

  // A simulation must see settled values, and none from before the first reset. A proof must assume
  // in the very clock, not after its edge.
`ifdef VERILATOR
  `define WB_RULE(assumed, holds, text) if (!(assumed) && !(holds)) $fatal(1, "Wishbone rule broken: %s", text);
  bit was_reset_q = 1'b0;
  always_ff @(posedge clk_i) was_reset_q <= was_reset_q || rst_i;
  always_ff @(posedge clk_i) begin
    if (!rst_i && was_reset_q && (req_i.cyc || req_i.stb || answered)) begin
`else
  `define WB_RULE(assumed, holds, text) if (assumed) assume (holds); else assert (holds);
  always_comb begin
    if (!rst_i) begin
`endif
      `WB_RULE(ASSUME_MASTER, req_i.cyc || !req_i.stb, "a strobe needs a bus cycle")
      if (req_i.cyc) begin
        `WB_RULE(ASSUME_MASTER, !stalled_q || same_request, "a stalled request stays as it is")
        `WB_RULE(ASSUME_MASTER, !locked_q || req_i.lock && req_i.adr == taken_adr_q,
                 "lock and address stay between the halves of a read-modify-write")
      end
      if (req_i.cyc && req_i.stb) begin
        `WB_RULE(ASSUME_MASTER, req_i.cti inside {CTI_CLASSIC, CTI_INCREMENT, CTI_END}, "the cycle type is known")
        `WB_RULE(ASSUME_MASTER, !bursting_q || req_i.cti != CTI_CLASSIC && req_i.we == taken_we_q &&
                 req_i.adr == taken_adr_q + 4, "a burst goes on at the next word")
        `WB_RULE(ASSUME_MASTER, !req_i.lock || req_i.we == locked_q && req_i.cti == (locked_q ? CTI_END : CTI_CLASSIC),
                 "a read-modify-write is a classic read, then a write that ends the cycle")
      end
      `WB_RULE(ASSUME_SLAVE, !(rsp_i.ack && rsp_i.err), "a reply is ack or err, not both")
      `WB_RULE(ASSUME_SLAVE, !answered || pending_q != '0, "a reply follows a transfer")
      `WB_RULE(ASSUME_SLAVE, pending_q != '1, "a slave holds fewer than seven transfers")
    end
  end

  `undef WB_RULE

  logic unused;
  assign unused = ^{strobed_q, rsp_i.dat};

endmodule
