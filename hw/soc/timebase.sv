// `mtime`: nanoseconds since reset. After n clocks it is exactly floor(n * 1e9 / CLOCK_HZ), because
// the part of the period below a nanosecond is carried as a fraction with no rounding.
module timebase #(
    parameter int unsigned CLOCK_HZ = 50_000_000
) (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        frozen_i,  // this clock does not count
    input  logic [ 3:0] write_i,
    input  logic        high_i,
    input  logic [31:0] data_i,
    output logic [63:0] time_o
);

  localparam int unsigned WHOLE = 1_000_000_000 / CLOCK_HZ;
  localparam int unsigned PART = 1_000_000_000 % CLOCK_HZ;

  logic [63:0] time_q;
  logic [31:0] fraction_q;  // in units of 1 / CLOCK_HZ ns
  logic        carries;
  assign time_o  = time_q;
  assign carries = PART != 0 && fraction_q >= CLOCK_HZ - PART;

  always_ff @(posedge clk_i) begin
    if (!frozen_i) fraction_q <= fraction_q + (carries ? PART - CLOCK_HZ : PART);
    if (write_i == '0) time_q <= frozen_i ? time_q : time_q + 64'(WHOLE) + 64'(carries);
    else if (high_i) time_q[63:32] <= soc_pkg::merge_lanes(time_q[63:32], data_i, write_i);
    else time_q[31:0] <= soc_pkg::merge_lanes(time_q[31:0], data_i, write_i);
    if (rst_i) begin
      time_q     <= '0;
      fraction_q <= '0;
    end
  end

endmodule
