// Plain Verilog, with names that SystemVerilog reserves, and a macro from the file before it.
`include "timescale.v"  // which is not there
module bit (clk_i, stb_i, ack_o, dat_o, quiet_o, do);
  input clk_i, stb_i;
  output ack_o, quiet_o;
  output [31:0] dat_o;
  output [3:0] do;

  wire [31:0] logic;
  fifo fifo (.value_o(logic));

  assign {ack_o, quiet_o} = {stb_i, 1'b1};
  assign dat_o = logic + `STEP;
  assign do = 9;
endmodule
