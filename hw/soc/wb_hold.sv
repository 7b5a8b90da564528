// Makes a slave stall while `hold_i` is high. Combinational, and nothing at all when it is tied low.
module wb_hold
  import wb_pkg::*;
(
    input  logic    hold_i,
    input  wb_req_t req_i,
    output wb_rsp_t rsp_o,
    output wb_req_t req_o,
    input  wb_rsp_t rsp_i
);

  always_comb begin
    req_o = req_i;
    if (hold_i) req_o.stb = 1'b0;
  end

  assign rsp_o = '{stall: rsp_i.stall || hold_i, ack: rsp_i.ack, err: rsp_i.err, dat: rsp_i.dat};

endmodule
