// A classic slave as found elsewhere: plain Verilog with a time scale, an include and loose widths.
// It answers in the same clock, and drives `ack` and its data even when it is not asked.
`timescale 1ns / 1ps
`include "panel.vh"
module panel (wb_clk_i, wb_rst_i, CYC_I, STB_I, WE_I, DAT_I, DAT_O, ACK_O, irq_o, halt_i, quiet_o,
              keys, lamps, stopped, spare);
  input wb_clk_i, wb_rst_i, CYC_I, STB_I, WE_I, halt_i;
  input [31:0] DAT_I;
  output [31:0] DAT_O;
  output ACK_O, irq_o, quiet_o, spare;
  input [`KEYS-1:0] keys;
  output reg [39:0] lamps;
  output reg stopped;

  reg [`KEYS-1:0] first, settled, known;

  assign ACK_O = 1;
  assign DAT_O = 32'hABC0 | settled;
  assign irq_o = settled != known;
  assign quiet_o = 1;

  always @(posedge wb_clk_i) begin
    first <= keys;
    settled <= first;
    stopped <= halt_i && !wb_rst_i;
    if (wb_rst_i) {lamps, known} <= 0;
    else if (CYC_I && STB_I && !WE_I) known <= settled;
    else if (CYC_I && STB_I) begin
      lamps <= DAT_I << 8;
      $display("panel: lamps");
    end
  end
endmodule
