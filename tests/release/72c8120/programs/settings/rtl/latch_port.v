// One bit that the bus writes.
module latch_port #(parameter RESET_VALUE = 0) (
    input wire clk_i, rst_i, stb_i,
    input wire [31:0] dat_i,
    output reg ack_o, out_o,
    output wire irq_o
);
  assign irq_o = out_o;
  always @(posedge clk_i) begin
    ack_o <= stb_i && !ack_o;
    if (rst_i) out_o <= RESET_VALUE != 0;
    else if (stb_i) out_o <= dat_i[0];
  end
endmodule
