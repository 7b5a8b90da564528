// The chip's clock on an ECP5: the reference times MULTIPLY, over DIVIDE.
// The product is the oscillator's rate, which must be from 400 to 800 MHz.
module pll #(
    parameter integer REFERENCE_MHZ = 25,
    parameter integer MULTIPLY      = 24,
    parameter integer DIVIDE        = 15
) (
    input  wire reference_i,
    output wire clk_o,
    output wire locked_o
);

  // The first output runs at the reference's rate, and only closes the loop.
  wire feedback;

  (* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
      .CLKI_DIV    (1),
      .CLKFB_DIV   (1),
      .FEEDBK_PATH ("CLKOP"),
      .CLKOP_ENABLE("ENABLED"),
      .CLKOP_DIV   (MULTIPLY),
      .CLKOP_CPHASE(MULTIPLY - 1),
      .CLKOS_ENABLE("ENABLED"),
      .CLKOS_DIV   (DIVIDE),
      .CLKOS_CPHASE(DIVIDE - 1)
  ) loop (
      .CLKI        (reference_i),
      .CLKFB       (feedback),
      .CLKOP       (feedback),
      .CLKOS       (clk_o),
      .LOCK        (locked_o),
      .RST         (1'b0),
      .STDBY       (1'b0),
      .PHASESEL0   (1'b0),
      .PHASESEL1   (1'b0),
      .PHASEDIR    (1'b1),
      .PHASESTEP   (1'b1),
      .PHASELOADREG(1'b1),
      .PLLWAKESYNC (1'b0),
      .ENCLKOP     (1'b0)
  );

endmodule
