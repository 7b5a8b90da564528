// The crossbars and the memories behind them.
//
// One crossbar joins the cores' data ports and the DMA engine to the tiles, the RAM, the IPC RAM
// and the peripherals. On `shared` it also reaches the ROM, the RAM holds the banks too, and a
// second crossbar joins the fetch ports to the other port of each memory.
//
// The boot window shares the IPC RAM's ports. A board's boot ROM sees their requests, and may
// replace the `err` that the IPC RAM gives there with an `ack` in the same cycle.
module fabric
  import core_pkg::*;
  import map_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter  config_pkg::config_t CFG     = '0,
    localparam int                  MASTERS = CFG.cores + 1
) (
    input logic      clk_i,
    input logic      rst_i,
    input rom_load_t rom_load_i,
    input hold_t     hold_i,

    input  wb_req_t data_req_i [  MASTERS],
    output wb_rsp_t data_rsp_o [  MASTERS],
    input  wb_req_t fetch_req_i[CFG.cores],
    output wb_rsp_t fetch_rsp_o[CFG.cores],

    output wb_req_t tiles_req_o,
    input  wb_rsp_t tiles_rsp_i,
    output wb_req_t peripherals_req_o,
    input  wb_rsp_t peripherals_rsp_i,
    output wb_req_t boot_req_o[2],  // data, then fetch
    input  wb_rsp_t boot_rsp_i[2],

    output watch_t writes_o[RAM_PORTS]  // the write that each port to RAM took in the last cycle
);

  localparam int TILES = 0, RAM = 1, IPC = 2, PERIPHERALS = 3, ROM = 4;
  localparam int SLAVES = CFG.local_memory ? 4 : 5;
  localparam int FETCH_RAM = 0, FETCH_IPC = 1, FETCH_ROM = 2, FETCH_SLAVES = 3;

  // Decodes by window only: each slave checks its own size.
  function automatic logic [ROM:0] target_of(logic [31:0] address);
    logic banks = in_window(address, BANKS_BASE, BANKS_WINDOW);
    target_of[TILES] = in_window(address, CLINT_BASE, CLINT_WINDOW) || (banks && CFG.local_memory);
    target_of[RAM] = in_window(address, SHARED_RAM_BASE, SHARED_RAM_WINDOW) || (banks && !CFG.local_memory);
    target_of[IPC] = in_window(address, IPC_RAM_BASE, IPC_RAM_WINDOW) || in_window(address, BOOT_BASE, BOOT_WINDOW);
    target_of[PERIPHERALS] = in_peripherals(address);
    target_of[ROM] = in_window(address, ROM_BASE, ROM_WINDOW);
  endfunction

  logic [SLAVES-1:0] target[MASTERS];
  for (genvar m = 0; m < MASTERS; m++) begin : g_target
    always_comb begin
      target[m] = 'x;
      if (data_req_i[m].stb) target[m] = SLAVES'(target_of(data_req_i[m].adr));
    end
  end

  wb_req_t port_req[SLAVES], req[SLAVES], fetch_req[FETCH_SLAVES];
  wb_rsp_t port_rsp[SLAVES], rsp[SLAVES], fetch_rsp[FETCH_SLAVES];

  wb_crossbar #(
      .MASTERS (MASTERS),
      .SLAVES  (SLAVES),
      .ARBITER (CFG.arbiter),
      .PATIENCE(CFG.patience)
  ) crossbar (
      .clk_i,
      .rst_i,
      .master_req_i(data_req_i),
      .master_rsp_o(data_rsp_o),
      .target_i    (target),
      .slave_req_o (port_req),
      .slave_rsp_i (port_rsp)
  );

  for (genvar s = 0; s < SLAVES; s++) begin : g_hold
    wb_hold hold (
        .hold_i(hold_i[s]),
        .req_i (port_req[s]),
        .rsp_o (port_rsp[s]),
        .req_o (req[s]),
        .rsp_i (rsp[s])
    );
  end

  for (genvar s = 0; s < RAM_PORTS; s++) begin : g_write
    logic        writing_q;
    logic [31:2] address_q;
    always_ff @(posedge clk_i) begin
      writing_q <= req[s].stb && req[s].we;
      address_q <= req[s].adr[31:2];
    end
    assign writes_o[s] = '{valid: writing_q && rsp[s].ack, address: address_q};
  end

  assign tiles_req_o       = req[TILES];
  assign rsp[TILES]        = tiles_rsp_i;
  assign peripherals_req_o = req[PERIPHERALS];
  assign rsp[PERIPHERALS]  = peripherals_rsp_i;

  wb_ram #(
      .BASE      (SHARED_RAM_BASE),
      .WINDOW    (SHARED_RAM_WINDOW),
      .BYTES     (CFG.shared_ram_bytes),
      .BANKS     (CFG.local_memory ? 0 : CFG.cores),
      .BANK_BYTES(CFG.bank_bytes)
  ) ram (
      .clk_i,
      .rst_i,
      .data_req_i (req[RAM]),
      .data_rsp_o (rsp[RAM]),
      .fetch_req_i(fetch_req[FETCH_RAM]),
      .fetch_rsp_o(fetch_rsp[FETCH_RAM])
  );

  wb_rsp_t ipc_rsp, ipc_fetch_rsp;
  assign boot_req_o[0]        = req[IPC];
  assign boot_req_o[1]        = fetch_req[FETCH_IPC];
  assign rsp[IPC]             = boot_rsp_i[0].ack ? boot_rsp_i[0] : ipc_rsp;
  assign fetch_rsp[FETCH_IPC] = boot_rsp_i[1].ack ? boot_rsp_i[1] : ipc_fetch_rsp;

  wb_ram #(
      .BASE  (IPC_RAM_BASE),
      .WINDOW(IPC_RAM_WINDOW),
      .BYTES (CFG.ipc_ram_bytes)
  ) ipc_ram (
      .clk_i,
      .rst_i,
      .data_req_i (req[IPC]),
      .data_rsp_o (ipc_rsp),
      .fetch_req_i(fetch_req[FETCH_IPC]),
      .fetch_rsp_o(ipc_fetch_rsp)
  );

  if (CFG.local_memory) begin : g_local
    for (genvar s = 0; s < FETCH_SLAVES; s++) begin : g_slave
      assign fetch_req[s] = '0;
    end
    for (genvar m = 0; m < CFG.cores; m++) begin : g_master
      assign fetch_rsp_o[m] = '0;
      logic unused;
      assign unused = ^fetch_req_i[m];
    end
    assign fetch_rsp[FETCH_ROM] = '0;
    logic unused;
    assign unused = ^{rom_load_i, hold_i, fetch_rsp[FETCH_RAM], fetch_rsp[FETCH_IPC]};
  end else begin : g_shared
    logic [FETCH_SLAVES-1:0] fetch_target[CFG.cores];
    for (genvar m = 0; m < CFG.cores; m++) begin : g_target
      logic [ROM:0] all;
      logic unused;
      assign all             = target_of(fetch_req_i[m].adr);
      assign fetch_target[m] = {all[ROM], all[IPC], all[RAM]};
      assign unused          = ^all;
    end

    wb_req_t fetch_port_req[FETCH_SLAVES];
    wb_rsp_t fetch_port_rsp[FETCH_SLAVES];

    wb_crossbar #(
        .MASTERS (CFG.cores),
        .SLAVES  (FETCH_SLAVES),
        .ARBITER (CFG.arbiter),
        .PATIENCE(CFG.patience),
        .SLOT    (2)
    ) crossbar (
        .clk_i,
        .rst_i,
        .master_req_i(fetch_req_i),
        .master_rsp_o(fetch_rsp_o),
        .target_i    (fetch_target),
        .slave_req_o (fetch_port_req),
        .slave_rsp_i (fetch_port_rsp)
    );

    for (genvar s = 0; s < FETCH_SLAVES; s++) begin : g_hold
      wb_hold hold (
          .hold_i(hold_i[SLAVES+s]),
          .req_i (fetch_port_req[s]),
          .rsp_o (fetch_port_rsp[s]),
          .req_o (fetch_req[s]),
          .rsp_i (fetch_rsp[s])
      );
    end

    wb_rom #(
        .CFG(CFG)
    ) rom (
        .clk_i,
        .rst_i,
        .load_i     (rom_load_i),
        .data_req_i (req[ROM]),
        .data_rsp_o (rsp[ROM]),
        .fetch_req_i(fetch_req[FETCH_ROM]),
        .fetch_rsp_o(fetch_rsp[FETCH_ROM])
    );
  end

endmodule
