// Tells the host how a run ended, in four bytes: 0xC0, 0xFE, "E" or "F", and the exit code.
//
// It shares the UART's pin, so the program must let the UART drain first, as the kernel does.
module end_reporter #(
    parameter logic [19:0] BIT_CLOCKS = 434
) (
    input  logic       clk_i,
    input  logic       rst_i,
    input  logic       exited_i,
    input  logic       faulted_i,
    input  logic [7:0] code_i,
    output logic       tx_o
);

  logic [3:0][7:0] report;
  assign report = {code_i, faulted_i ? "F" : "E", 8'hFE, 8'hC0};

  logic [2:0] sent_q;
  logic ended, take, unused_busy;
  assign ended = exited_i || faulted_i;

  always_ff @(posedge clk_i) sent_q <= ended ? sent_q + 3'(take) : '0;

  uart_tx transmitter (
      .clk_i,
      .rst_i,
      .bit_clocks_i(BIT_CLOCKS),
      .valid_i     (ended && !sent_q[2]),
      .data_i      (report[sent_q[1:0]]),
      .take_o      (take),
      .busy_o      (unused_busy),
      .tx_o
  );

endmodule
