// A classic slave with 8 or 16 data bits, an asynchronous reset that is active low, and the name of
// one of the chip's own modules. Address 14 gives `err`, and address 15 counts the transfers.
`timescale 1 ns / 10 ps
`ifndef STEP
`define STEP 1
`endif
module wb_ram #(parameter WIDTH = 8) (
  input clk, rst_n, wbs_cyc_i, wbs_stb_i, wbs_we_i,
  input [3:0] wbs_adr_i,
  input [WIDTH/8-1:0] wbs_sel_i,
  input [WIDTH-1:0] wbs_dat_i,
  output reg [WIDTH-1:0] wbs_dat_o,
  output reg wbs_ack_o, wbs_err_o,
  output wb_int_o, quiet_o
);
  reg [127:0] bytes;
  integer lane;

  assign asked = wbs_cyc_i && wbs_stb_i && !wbs_ack_o && !wbs_err_o;  // an implicit net
  assign wb_int_o = bytes[7:0] == 8'hEE;
  assign quiet_o = 1;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {bytes, wbs_dat_o, wbs_ack_o, wbs_err_o} <= 0;
    else begin
      wbs_ack_o <= #1 asked && wbs_adr_i != 14;
      wbs_err_o <= #1 asked && wbs_adr_i == 14;
      wbs_dat_o <= bytes >> 8 * wbs_adr_i;
      if (asked) bytes[127:120] <= bytes[127:120] + `STEP;
      for (lane = 0; lane < WIDTH / 8; lane = lane + 1)
        if (asked && wbs_we_i && wbs_sel_i[lane])
          bytes[8*(wbs_adr_i+lane)+:8] <= wbs_dat_i[8*lane+:8];
    end
endmodule
