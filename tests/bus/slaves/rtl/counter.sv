// A pipelined slave with no stall port, which counts its strobes. A write ends the simulation.
module counter (
    input  logic       clock,
    input  logic       rst_ni,
    input  logic       bus_stb,
    input  logic       bus_we,
    input  logic [7:0] bus_dat_w,
    output logic [7:0] bus_dat_r,
    output logic       bus_ack,
    output logic       quiet_o
);

  assign quiet_o = 1'b1;

  always_ff @(posedge clock) begin
    bus_ack   <= bus_stb;
    bus_dat_r <= rst_ni ? bus_dat_r + 8'(bus_stb) : '0;
  end

`ifndef SYNTHESIS
  always @(posedge clock) begin
    if (bus_stb && bus_we && bus_dat_w == 1) $finish;
    if (bus_stb && bus_we && bus_dat_w == 2) $fatal(1, "counter: broken");
  end
`endif

  final $display("counter: final");

endmodule
