// The Digilent Nexys 4, the one with cellular RAM. The board's own pins have Digilent's names.
module nexys4 (
    input  logic        clk,
    input  logic        btnCpuReset,  // low while pressed
    input  logic        RsRx,
    output logic        RsTx,
    input  logic [15:0] sw,
    output logic [15:0] led,
    output logic [ 1:0] JA,           // LEDs 1 and 2 again, for a scope

    input  logic tck_i,
    input  logic tms_i,
    input  logic tdi_i,
    output logic tdo_o,

    input  logic [user_pkg::INPUTS-1:0]  user_pins_i,
    output logic [user_pkg::OUTPUTS-1:0] user_pins_o
);

  logic clock, locked;

  pll #(
      .REFERENCE_MHZ(board_pkg::REFERENCE_MHZ),
      .MULTIPLY     (board_pkg::MULTIPLY),
      .DIVIDE       (board_pkg::DIVIDE)
  ) pll (
      .reference_i(clk),
      .clk_o      (clock),
      .locked_o   (locked)
  );

  board board (
      .clk_i    (clock),
      .ready_i  (locked && btnCpuReset),
      .uart_rx_i(RsRx),
      .uart_tx_o(RsTx),
      .inputs_i (sw),
      .leds_o   (led),
      .tck_i,
      .tms_i,
      .tdi_i,
      .tdo_o,
      .user_pins_i,
      .user_pins_o
  );

  assign JA = led[1:0];

endmodule
