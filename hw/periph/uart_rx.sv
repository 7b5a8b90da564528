// Receives 8N1 frames from an asynchronous pin, sampling each bit in its middle.
//
// `valid_o` is high for one clock, in the middle of the stop bit. A glitch shorter than half a bit,
// a frame with no stop bit, and a line that stays low give no byte.
module uart_rx (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic [19:0] bit_clocks_i,
    input  logic        rx_i,
    output logic        valid_o,
    output logic [7:0]  data_o,
    output logic        quiet_o
);

  // Two stages to synchronise, and one to find the edge.
  (* ASYNC_REG = "TRUE" *) logic [2:0] line_q;
  logic [3:0]  bits_q;    // left to sample
  logic [19:0] clocks_q;  // until the next sample
  logic level, sampling;

  assign level    = line_q[1];
  assign sampling = clocks_q == 20'd1;
  assign valid_o  = bits_q == 4'd1 && sampling && level;
  assign quiet_o  = bits_q == '0 && line_q == {3{rx_i}};

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      bits_q <= '0;
    end else if (bits_q == '0) begin
      if (line_q[2] && !level) begin
        bits_q   <= 4'd10;
        clocks_q <= bit_clocks_i >> 1;
      end
    end else if (sampling) begin
      bits_q   <= bits_q == 4'd10 && level ? '0 : bits_q - 1'b1;
      clocks_q <= bit_clocks_i;
      data_o   <= {level, data_o[7:1]};
    end else begin
      clocks_q <= clocks_q - 1'b1;
    end
    line_q <= rst_i ? '1 : {line_q[1:0], rx_i};
  end

endmodule
