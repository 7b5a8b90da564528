// The whole chip: CFG.cores tiles, the fabric that joins them, and the peripherals.
//
// One clock. Reset is synchronous and must last three cycles; all cores leave it together, at
// `reset_vector_i`. The ROM is written through `rom_load_i` while no core is reading it.
module chip
  import core_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = settings_pkg::SETTINGS
) (
    input logic      clk_i,
    input logic      rst_i,
    input word_t     reset_vector_i,
    input rom_load_t rom_load_i,
    input hold_t     hold_i,

    // The ports of a board's boot ROM, which fabric.sv describes. Without one, tie the replies low.
    output wb_req_t boot_req_o[2],
    input  wb_rsp_t boot_rsp_i[2],

    input  logic        uart_rx_i,
    output logic        uart_tx_o,
    output logic        uart_rts_o,
    input  logic [15:0] inputs_i,
    output logic [15:0] leds_o,

    input  logic [user_pkg::INPUTS-1:0]  user_pins_i,
    output logic [user_pkg::OUTPUTS-1:0] user_pins_o,

    // Without CFG.debug, these inputs are ignored. JTAG may be asynchronous; `halt_i` may not.
    input  logic tck_i,
    input  logic tms_i,
    input  logic tdi_i,
    output logic tdo_o,
    input  logic halt_i,    // halts all cores for a debugger; during reset, before their first instruction
    output logic halted_o,  // all cores are halted, and time stands still

    output logic  exited_o,
    output logic  faulted_o,
    output word_t code_o,

    // While `idle_o` is high, only `mtime` and `mcycle` change, until an input pin does or a timer is
    // due. `alarm_o` is the time at which the watchdog fires. Simulators skip idle time by these two.
    output logic        idle_o,
    output logic [63:0] alarm_o
);

  localparam int CORES = CFG.cores;
  localparam int DMA = CORES;

  wb_req_t data_req[CORES+1], fetch_req[CORES], tiles_req, peripherals_req;
  wb_rsp_t data_rsp[CORES+1], fetch_rsp[CORES], tiles_rsp, peripherals_rsp;
  remote_t remote;
  word_t remote_data[CORES];
  watch_t port_writes[RAM_PORTS], bank_writes[CORES];
  logic [CORES-1:0] remote_stall, irq, nmi, stop, idle;
  logic [63:0] now;
  word_t vectors[CORES];
  logic quiet;

  core_debug_pkg::debug_request_t debug_request[CORES];
  core_debug_pkg::debug_status_t debug_status[CORES];
  rom_load_t rom_load;
  logic reset;

  if (CFG.debug) begin : g_debug
    wb_req_t core_req[CORES];
    rom_load_t debug_load;
    logic debug_reset;
    assign reset    = rst_i || debug_reset;
    assign rom_load = debug_load.valid ? debug_load : rom_load_i;

    for (genvar i = 0; i < CORES; i++) begin : g_core
      assign core_req[i] = data_req[i];
    end

    debug_module #(
        .CFG(CFG)
    ) debug (
        .clk_i,
        .rst_i,
        .tck_i,
        .tms_i,
        .tdi_i,
        .tdo_o,
        .halt_i,
        .ended_i   (exited_o || faulted_o),
        .request_o (debug_request),
        .status_i  (debug_status),
        .data_req_i(core_req),
        .rom_load_o(debug_load),
        .reset_o   (debug_reset),
        .frozen_o  (halted_o)
    );
  end else begin : g_no_debug
    assign reset    = rst_i;
    assign rom_load = rom_load_i;
    assign tdo_o    = 1'b0;
    assign halted_o = 1'b0;

    for (genvar i = 0; i < CORES; i++) begin : g_core
      assign debug_request[i] = '0;
      logic unused;
      assign unused = ^{debug_status[i], tck_i, tms_i, tdi_i, halt_i};
    end
  end

  for (genvar i = 0; i < CORES; i++) begin : g_tile
    watch_t reservation;
    logic reservation_lost, asleep;
    assign idle[i] = asleep && !fetch_req[i].cyc && !data_req[i].cyc;

    tile #(
        .CFG(CFG)
    ) tile (
        .clk_i,
        .rst_i             (reset),
        .hart_id_i         (4'(i)),
        .reset_vector_i,
        .time_i            (now),
        .irq_i             (irq[i]),
        .vector_i          (vectors[i]),
        .nmi_i             (nmi[i]),
        .stop_i            (stop[i]),
        .rom_load_i        (rom_load),
        .fetch_req_o       (fetch_req[i]),
        .fetch_rsp_i       (fetch_rsp[i]),
        .data_req_o        (data_req[i]),
        .data_rsp_i        (data_rsp[i]),
        .remote_i          (remote),
        .remote_stall_o    (remote_stall[i]),
        .remote_data_o     (remote_data[i]),
        .bank_write_o      (bank_writes[i]),
        .reservation_o     (reservation),
        .reservation_lost_i(reservation_lost),
        .debug_i           (debug_request[i]),
        .debug_o           (debug_status[i]),
        .asleep_o          (asleep)
    );

    reservation_monitor #(
        .CORES(CORES)
    ) monitor (
        .reservation_i(reservation),
        .port_writes_i(port_writes),
        .bank_writes_i(bank_writes),
        .lost_o       (reservation_lost)
    );
  end

  assign idle_o = &idle && quiet;

  fabric #(
      .CFG(CFG)
  ) fabric (
      .clk_i,
      .rst_i            (reset),
      .rom_load_i       (rom_load),
      .hold_i,
      .boot_req_o,
      .boot_rsp_i,
      .data_req_i       (data_req),
      .data_rsp_o       (data_rsp),
      .fetch_req_i      (fetch_req),
      .fetch_rsp_o      (fetch_rsp),
      .tiles_req_o      (tiles_req),
      .tiles_rsp_i      (tiles_rsp),
      .peripherals_req_o(peripherals_req),
      .peripherals_rsp_i(peripherals_rsp),
      .writes_o         (port_writes)
  );

  tile_hub #(
      .CFG(CFG)
  ) hub (
      .clk_i,
      .rst_i   (reset),
      .req_i   (tiles_req),
      .rsp_o   (tiles_rsp),
      .remote_o(remote),
      .stall_i (remote_stall),
      .data_i  (remote_data),
      .frozen_i(halted_o),
      .time_o  (now)
  );

  peripherals #(
      .CFG(CFG)
  ) peripherals (
      .clk_i,
      .rst_i    (reset),
      .req_i    (peripherals_req),
      .rsp_o    (peripherals_rsp),
      .dma_req_o(data_req[DMA]),
      .dma_rsp_i(data_rsp[DMA]),
      .time_i   (now),
      .frozen_i (halted_o),
      .irq_o    (irq),
      .vectors_o(vectors),
      .nmi_o    (nmi),
      .stop_o   (stop),
      .exited_o,
      .faulted_o,
      .code_o,
      .quiet_o  (quiet),
      .alarm_o,
      .uart_rx_i,
      .uart_tx_o,
      .uart_rts_o,
      .inputs_i,
      .leds_o,
      .user_pins_i,
      .user_pins_o
  );

endmodule
