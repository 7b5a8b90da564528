// The replies of a slave that takes a transfer a cycle and answers in the next.
module wb_reply
  import wb_pkg::*;
(
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        strobe_i,
    input  logic        stall_i,
    input  logic        allowed_i,  // otherwise the reply is `err`
    input  logic [31:0] data_i,     // in the cycle of the reply
    output wb_rsp_t     rsp_o
);

  logic ack_q, err_q;

  always_ff @(posedge clk_i) begin
    ack_q <= strobe_i && !stall_i && allowed_i && !rst_i;
    err_q <= strobe_i && !stall_i && !allowed_i && !rst_i;
  end

  assign rsp_o = '{stall: stall_i, ack: ack_q, err: err_q, dat: data_i};

endmodule
