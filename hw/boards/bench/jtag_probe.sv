// Reads the chip's IDCODE once after power-up, as an adapter on the JTAG header would, and stops the
// simulation if it is not one. That shows that all four pins of a top level reach the right place.
module jtag_probe (
    input  logic clk_i,
    output logic tck_o,
    output logic tms_o,
    output logic tdi_o,
    input  logic tdo_i
);

  // In periods of TCK: TMS leads from any state to Shift-DR. IDCODE comes out, then what went in.
  localparam int FIRST_BIT = 16, LAST_BIT = FIRST_BIT + 39;
  localparam logic [63:0] TMS = 64'h2FFF;
  localparam logic [7:0] ECHO = 8'hB2;

  logic [9:0] clocks_q = '0;
  logic [39:0] shifted_q;
  logic [5:0] period;

  assign period = clocks_q[9:4];
  assign tck_o  = clocks_q[3];
  assign tms_o  = TMS[period];
  assign tdi_o  = ECHO[period[2:0]];

  always @(posedge clk_i) begin
    if (int'(period) <= LAST_BIT) begin
      clocks_q <= clocks_q + 1'b1;
      if (clocks_q[3:0] == 4'd8) shifted_q <= {tdo_i, shifted_q[39:1]};
    end else if (!shifted_q[0] || shifted_q[39:32] != ECHO) begin
      $fatal(1, "the JTAG header answers %h", shifted_q);
    end
  end

endmodule
