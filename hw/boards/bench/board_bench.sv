// A board on a desk: its top level, with a serial line, the reset button and the switches on its
// pins. desk.c is the other end of each.
//
// BOARD_<NAME> chooses the board. With NETLIST the top level is the synthesised one, which has no
// registers to look at, so idle time is not skipped.
module board_bench (
    input logic clk_i,
    input logic rst_i
);

  import "DPI-C" function void desk_open(
    input int unsigned clock_hz, input int unsigned baud, input longint unsigned until_ns,
    input string led_log
  );
  import "DPI-C" function int desk_clock(input bit tx, input shortint unsigned leds);
  import "DPI-C" function longint unsigned desk_rest(input longint unsigned most_ns);

  localparam config_pkg::config_t CFG = settings_pkg::SETTINGS;

  // The bits of what `desk_clock` returns.
  typedef struct packed {
    logic busy;     // a byte is on the line, or the button is down
    logic pressed;
    logic rx;
  } desk_t;

  desk_t desk_q = '{rx: 1'b1, default: '0};
  logic [15:0] switches, leds;
  logic tx;

  initial begin
    longint unsigned until_ns;
    string led_log;
    if (!$value$plusargs("until=%h", until_ns)) until_ns = '1;
    if (!$value$plusargs("switches=%h", switches)) switches = '0;
    if (!$value$plusargs("leds=%s", led_log)) led_log = "";
    desk_open(CFG.clock_hz, CFG.baud, until_ns, led_log);
  end

  always @(posedge clk_i) desk_q <= desk_t'(desk_clock(tx, leds));

  logic [1:0] scope;
  logic [user_pkg::OUTPUTS-1:0] unused_outputs;

  always @(posedge clk_i) if (scope != leds[1:0]) $fatal(1, "the header does not show LEDs 1 and 2");

  logic tck, tms, tdi, tdo;

  if (CFG.debug) begin : g_jtag
    jtag_probe probe (
        .clk_i,
        .tck_o(tck),
        .tms_o(tms),
        .tdi_o(tdi),
        .tdo_i(tdo)
    );
  end else begin : g_no_jtag
    logic unused_tdo;
    assign {tck, tms, tdi, unused_tdo} = {3'b111, tdo};
  end

`ifdef BOARD_NEXYS4
  nexys4 top (
      .clk        (clk_i),
      .btnCpuReset(!desk_q.pressed),
      .RsRx       (desk_q.rx),
      .RsTx       (tx),
      .sw         (switches),
      .led        (leds),
      .JA         (scope),
`elsif BOARD_NEXYS_A7
  nexys_a7 top (
      .CLK100MHZ   (clk_i),
      .CPU_RESETN  (!desk_q.pressed),
      .UART_TXD_IN (desk_q.rx),
      .UART_RXD_OUT(tx),
      .SW          (switches),
      .LED         (leds),
      .JA          (scope),
`else
  ulx3s top (
      .clk_25mhz (clk_i),
      .btn       ({switches[9:4], !desk_q.pressed}),
      .sw        (switches[3:0]),
      .gp_inputs (switches[15:10]),
      .led       (leds[7:0]),
      .gp_leds   (leds[15:8]),
      .gn_leds   (scope),
      .ftdi_txd  (desk_q.rx),
      .ftdi_rxd  (tx),
      .wifi_gpio0('1),
`endif
      .tck_i      (tck),
      .tms_i      (tms),
      .tdi_i      (tdi),
      .tdo_o      (tdo),
      .user_pins_i('0),
      .user_pins_o(unused_outputs)
  );

`ifndef NETLIST
  // After this many idle cycles, whatever was on its way has arrived.
  localparam int SETTLE = 32;
  localparam longint unsigned HZ = 64'(CFG.clock_hz);
  localparam longint unsigned SETTLE_NS = SETTLE * 64'd1_000_000_000 / HZ;

  logic [63:0] now, alarms[CFG.cores+1], skipped_ns_q;
  int idle_q = 0;
  logic jump_q = 1'b0;

  assign now               = top.board.chip.hub.timebase.time_q;
  assign alarms[CFG.cores] = top.board.chip.alarm_o;

  function automatic longint unsigned until_an_alarm();
    until_an_alarm = '1;
    for (int i = 0; i <= CFG.cores; i++) begin
      logic [63:0] left = alarms[i] > now + SETTLE_NS ? alarms[i] - now - SETTLE_NS : '0;
      if (alarms[i] != '1 && alarms[i] + SETTLE_NS > now && left < until_an_alarm) until_an_alarm = left;
    end
  endfunction

  always @(posedge clk_i) begin
    idle_q <= top.board.chip.idle_o && !top.board.rst_q && !desk_q.busy ? idle_q + 1 : 0;
    jump_q <= idle_q == SETTLE;
    if (idle_q == SETTLE) begin
      skipped_ns_q <= desk_rest(until_an_alarm());
      idle_q       <= 0;
    end
  end

  always @(posedge jump_q) top.board.chip.hub.timebase.time_q <= now + skipped_ns_q;

  for (genvar i = 0; i < CFG.cores; i++) begin : g_core
    assign alarms[i] = top.board.chip.g_tile[i].tile.timer.compare_q;
    always @(posedge jump_q) begin
      top.board.chip.g_tile[i].tile.core.csr.mcycle.value_q <=
          top.board.chip.g_tile[i].tile.core.csr.mcycle.value_q + 64'(128'(skipped_ns_q) * HZ / 1_000_000_000);
    end
  end
`endif

  logic unused;
  assign unused = rst_i;

endmodule
