// Stands in for an FPGA's PLL in simulation, where the test bench drives the reference pin at the
// chip's own rate. It locks after a while, as a real one does.
module pll #(
    parameter int REFERENCE_MHZ = 100,
    parameter int MULTIPLY      = 10,
    parameter int DIVIDE        = 20
) (
    input  logic reference_i,
    output logic clk_o,
    output logic locked_o
);

  if ((REFERENCE_MHZ * 1_000_000 * MULTIPLY + DIVIDE / 2) / DIVIDE != settings_pkg::SETTINGS.clock_hz) begin : g_mismatch
    $fatal(1, "the PLL would not make the clock that the chip counts time by");
  end

  logic [3:0] settled_q = '0;
  always_ff @(posedge reference_i) settled_q <= {settled_q[2:0], 1'b1};

  assign clk_o    = reference_i;
  assign locked_o = settled_q[3];

endmodule
