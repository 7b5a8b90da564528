// A subset of the 16550: 8N1 frames, FIFOs that are always on, and level interrupts.
//
// The registers are bytes, picked by `sel`. The bit time is the nearest whole number of clocks to
// BAUD at reset, and 16 times the divisor once that is written. Answers in the next clock.
module uart
  import wb_pkg::*;
  import map_pkg::*;
#(
    parameter int unsigned CLOCK_HZ = 50_000_000,
    parameter int unsigned BAUD     = 115_200
) (
    input  logic    clk_i,
    input  logic    rst_i,
    input  logic    select_i,
    input  wb_req_t req_i,
    output wb_rsp_t rsp_o,
    output logic    irq_o,
    output logic    quiet_o,
    input  logic    rx_i,
    output logic    tx_o,
    output logic    rts_o
);

  localparam int unsigned NEAREST = (CLOCK_HZ + BAUD / 2) / BAUD;
  localparam logic [19:0] BIT_CLOCKS = NEAREST < 4 ? 20'd4 : NEAREST >= 2 ** 20 ? '1 : 20'(NEAREST);

  // The status bit `room` means 16 free bytes, so that all cores may see it at once and each write one.
  localparam int TX_DEPTH = 64;
  localparam int TX_ROOM = 16;
  // A sender may have a few bytes under way when RTS falls.
  localparam int RX_DEPTH = 32;
  localparam int RX_MARGIN = 8;

  logic [19:0] bit_clocks_q;
  logic [7:0] lcr_q;
  logic [1:0] ier_q;
  logic rts_q, overrun_q;

  logic [$clog2(TX_DEPTH):0] tx_count;
  logic [$clog2(RX_DEPTH):0] rx_count;
  logic [7:0] tx_head, rx_head, rx_data;
  logic tx_take, tx_busy, rx_valid, rx_quiet;
  logic dlab, ready, room, drained, rx_irq, tx_irq;

  assign dlab    = lcr_q[UART_LCR_DLAB];
  assign ready   = rx_count != '0;
  assign room    = int'(tx_count) <= TX_DEPTH - TX_ROOM;
  assign drained = tx_count == '0 && !tx_busy;
  assign rx_irq  = ier_q[UART_IER_RX] && ready;
  assign tx_irq  = ier_q[UART_IER_TX] && room;
  assign irq_o   = rx_irq || tx_irq;
  assign rts_o   = (rts_q || ier_q[UART_IER_RX]) && int'(rx_count) < RX_DEPTH - RX_MARGIN;
  assign quiet_o = drained && rx_quiet;

  // One bit for each of the eight registers.
  logic [7:0] reads, writes;
  logic mapped;

  always_comb begin
    mapped = req_i.adr[11:3] == '0;
    reads  = '0;
    writes = '0;
    if (select_i && mapped) begin
      if (req_i.we) writes = 8'(req_i.sel) << {req_i.adr[2], 2'b00};
      else reads = 8'(req_i.sel) << {req_i.adr[2], 2'b00};
    end
  end

  function automatic logic has(logic [7:0] registers, int offset);
    return registers[offset%8];
  endfunction

  function automatic logic [7:0] written(int offset);
    return req_i.dat[8*(offset%4)+:8];
  endfunction

  function automatic logic sets(int offset, int position);
    return req_i.dat[8*(offset%4)+position];
  endfunction

  function automatic logic [31:0] read_word(logic upper);
    logic [7:0][7:0] file = '0;
    file[UART_DATA] = dlab ? bit_clocks_q[11:4] : ready ? rx_head : '0;
    file[UART_IER] = dlab ? bit_clocks_q[19:12] : 8'(ier_q);
    file[UART_IIR][7:6] = 2'b11;  // the FIFOs are on
    file[UART_IIR][UART_IIR_NONE] = !irq_o;
    file[UART_IIR][UART_IIR_TX] = tx_irq && !rx_irq;
    file[UART_IIR][UART_IIR_RX] = rx_irq;
    file[UART_LCR] = lcr_q;
    file[UART_MCR][UART_MCR_RTS] = rts_q;
    file[UART_LSR][UART_LSR_READY] = ready;
    file[UART_LSR][UART_LSR_OVERRUN] = overrun_q;
    file[UART_LSR][UART_LSR_ROOM] = room;
    file[UART_LSR][UART_LSR_DRAINED] = drained;
    return upper ? file[7:4] : file[3:0];
  endfunction

  always_ff @(posedge clk_i) begin
    rsp_o <= '0;
    if (select_i) begin
      rsp_o <= '{stall: 1'b0, ack: mapped, err: !mapped, dat: read_word(req_i.adr[2])};
      if (has(writes, UART_DATA) && dlab) bit_clocks_q[11:0] <= {written(UART_DATA), 4'h0};
      if (has(writes, UART_IER)) begin
        if (dlab) {bit_clocks_q[19:12], bit_clocks_q[3:0]} <= {written(UART_IER), 4'h0};
        else ier_q <= 2'(written(UART_IER));
      end
      if (has(writes, UART_LCR)) lcr_q <= written(UART_LCR);
      if (has(writes, UART_MCR)) rts_q <= sets(UART_MCR, UART_MCR_RTS);
      if (has(reads, UART_LSR)) overrun_q <= 1'b0;
    end
    if (rx_valid && int'(rx_count) == RX_DEPTH) overrun_q <= 1'b1;
    if (rst_i) begin
      rsp_o        <= '0;
      bit_clocks_q <= BIT_CLOCKS;
      lcr_q        <= 8'h03;  // 8N1
      ier_q        <= '0;
      rts_q        <= 1'b0;
      overrun_q    <= 1'b0;
    end
  end

  fifo #(
      .DEPTH(TX_DEPTH)
  ) u_tx_fifo (
      .clk_i,
      .clear_i(rst_i || has(writes, UART_FCR) && sets(UART_FCR, UART_FCR_CLEAR_TX)),
      .push_i (has(writes, UART_DATA) && !dlab),
      .data_i (written(UART_DATA)),
      .pop_i  (tx_take),
      .head_o (tx_head),
      .count_o(tx_count)
  );

  uart_tx u_tx (
      .clk_i,
      .rst_i,
      .bit_clocks_i(bit_clocks_q),
      .valid_i     (tx_count != '0),
      .data_i      (tx_head),
      .take_o      (tx_take),
      .busy_o      (tx_busy),
      .tx_o
  );

  uart_rx u_rx (
      .clk_i,
      .rst_i,
      .bit_clocks_i(bit_clocks_q),
      .rx_i,
      .valid_o     (rx_valid),
      .data_o      (rx_data),
      .quiet_o     (rx_quiet)
  );

  fifo #(
      .DEPTH(RX_DEPTH)
  ) u_rx_fifo (
      .clk_i,
      .clear_i(rst_i || has(writes, UART_FCR) && sets(UART_FCR, UART_FCR_CLEAR_RX)),
      .push_i (rx_valid),
      .data_i (rx_data),
      .pop_i  (has(reads, UART_DATA) && !dlab),
      .head_o (rx_head),
      .count_o(rx_count)
  );

  logic unused;
  assign unused = ^req_i;

endmodule
