// The Digilent Nexys A7-100T, once sold as Nexys 4 DDR. The board's own pins have Digilent's names.
module nexys_a7 (
    input  logic        CLK100MHZ,
    input  logic        CPU_RESETN,
    input  logic        UART_TXD_IN,
    output logic        UART_RXD_OUT,
    input  logic [15:0] SW,
    output logic [15:0] LED,
    output logic [ 2:1] JA,            // LEDs 1 and 2 again, for a scope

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
      .reference_i(CLK100MHZ),
      .clk_o      (clock),
      .locked_o   (locked)
  );

  board board (
      .clk_i    (clock),
      .ready_i  (locked && CPU_RESETN),
      .uart_rx_i(UART_TXD_IN),
      .uart_tx_o(UART_RXD_OUT),
      .inputs_i (SW),
      .leds_o   (LED),
      .tck_i,
      .tms_i,
      .tdi_i,
      .tdo_o,
      .user_pins_i,
      .user_pins_o
  );

  assign JA = LED[1:0];

endmodule
