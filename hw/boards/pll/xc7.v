// The chip's clock on a 7-series FPGA: the reference times MULTIPLY, over DIVIDE.
// The product is the oscillator's rate, which must be from 800 to 1,600 MHz.
module pll #(
    parameter integer REFERENCE_MHZ = 100,
    parameter integer MULTIPLY      = 10,
    parameter integer DIVIDE        = 20
) (
    input  wire reference_i,
    output wire clk_o,
    output wire locked_o
);

  wire feedback, unbuffered;

  PLLE2_BASE #(
      .CLKIN1_PERIOD (1000.0 / REFERENCE_MHZ),
      .DIVCLK_DIVIDE (1),
      .CLKFBOUT_MULT (MULTIPLY),
      .CLKOUT0_DIVIDE(DIVIDE)
  ) loop (
      .CLKIN1  (reference_i),
      .CLKFBIN (feedback),
      .CLKFBOUT(feedback),
      .CLKOUT0 (unbuffered),
      .LOCKED  (locked_o),
      .PWRDWN  (1'b0),
      .RST     (1'b0)
  );

  BUFG buffer (
      .I(unbuffered),
      .O(clk_o)
  );

endmodule
