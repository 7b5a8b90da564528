// Watches the RX pin for the boot magic: the eight bytes with which a host asks for the boot loader.
//
// It has a receiver of its own, so it works whatever the application has done to the UART.
// The first byte occurs in no UTF-8 text, and the host escapes it in all else that it sends.
module boot_magic_detector #(
    parameter logic [19:0] BIT_CLOCKS = 434
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic rx_i,
    output logic detected_o  // for one cycle
);

  localparam logic [7:0][7:0] MAGIC = {8'hC0, "loader!"};

  logic valid, unused_quiet;
  logic [7:0] data;

  uart_rx receiver (
      .clk_i,
      .rst_i,
      .bit_clocks_i(BIT_CLOCKS),
      .rx_i,
      .valid_o     (valid),
      .data_o      (data),
      .quiet_o     (unused_quiet)
  );

  logic [2:0] matched_q;  // bytes of the magic so far
  logic is_next;
  assign is_next = data == MAGIC[3'd7-matched_q];

  always_ff @(posedge clk_i) begin
    detected_o <= valid && is_next && matched_q == '1;
    if (valid) matched_q <= is_next ? matched_q + 1'b1 : 3'(data == MAGIC[7]);
    if (rst_i) {detected_o, matched_q} <= '0;
  end

endmodule
