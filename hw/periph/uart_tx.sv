// Sends bytes as 8N1 frames, with no gap between them. `take_o` says that `data_i` is taken.
module uart_tx (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic [19:0] bit_clocks_i,
    input  logic        valid_i,
    input  logic [7:0]  data_i,
    output logic        take_o,
    output logic        busy_o,
    output logic        tx_o
);

  logic [8:0]  frame_q;   // the bit on the pin, and those to come
  logic [3:0]  bits_q;    // left to send, counting the one on the pin
  logic [19:0] clocks_q;  // left of this bit

  assign busy_o = bits_q != '0;
  assign take_o = valid_i && (!busy_o || bits_q == 4'd1 && clocks_q == 20'd1);
  assign tx_o   = frame_q[0];

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      frame_q <= '1;
      bits_q  <= '0;
    end else if (take_o) begin
      frame_q  <= {data_i, 1'b0};
      bits_q   <= 4'd10;
      clocks_q <= bit_clocks_i;
    end else if (busy_o) begin
      if (clocks_q == 20'd1) begin
        frame_q  <= {1'b1, frame_q[8:1]};
        bits_q   <= bits_q - 1'b1;
        clocks_q <= bit_clocks_i;
      end else begin
        clocks_q <= clocks_q - 1'b1;
      end
    end
  end

endmodule
