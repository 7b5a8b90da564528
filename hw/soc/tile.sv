// A core and its private resources: its timer and, on the `local` topology, its ROM and its bank.
//
// All tiles are alike, and learn their number from a port, so simulation and synthesis each build
// one (sim/sim.vlt says what that needs). On `local` both masters leave through `data_req_o`, and
// `fetch_req_o` is idle.
module tile
  import core_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input logic        clk_i,
    input logic        rst_i,
    input logic [ 3:0] hart_id_i,
    input word_t       reset_vector_i,
    input logic [63:0] time_i,
    input logic        irq_i,
    input word_t       vector_i,
    input logic        nmi_i,
    input logic        stop_i,
    input rom_load_t   rom_load_i,

    output wb_req_t fetch_req_o,
    input  wb_rsp_t fetch_rsp_i,
    output wb_req_t data_req_o,
    input  wb_rsp_t data_rsp_i,

    input  remote_t remote_i,
    output logic    remote_stall_o,
    output word_t   remote_data_o,

    output watch_t bank_write_o,        // this core's write to its own bank in the last cycle
    output watch_t reservation_o,
    input  logic   reservation_lost_i,

    input  core_debug_pkg::debug_request_t debug_i,
    output core_debug_pkg::debug_status_t  debug_o,

    output logic asleep_o
);

  localparam word_t VECTOR_MASK = vector_mask(CFG);

  logic fetch_request;
  access_t access;
  reply_t fetch_reply, data_reply;
  word_t fetch_address, fetch_data, address, write_data, read_data;
  tag_t tag;
  logic outranks;
  logic software_irq, timer_irq, external_irq_q, doorbell, takes_doorbell;

  always_ff @(posedge clk_i) external_irq_q <= irq_i;

  core #(
      .DEBUG(CFG.debug),
      .FPU  (CFG.fpu)
  ) core (
      .clk_i,
      .rst_i,
      .reset_vector_i,
      .hart_id_i,
      .time_i,
      .interrupts_i   ({nmi_i, doorbell, external_irq_q, timer_irq, software_irq}),
      .vector_i       (vector_i & VECTOR_MASK),
      .stop_i,
      .takes_doorbell_o(takes_doorbell),
      .fetch_request_o(fetch_request),
      .fetch_address_o(fetch_address),
      .fetch_reply_i  (fetch_reply),
      .fetch_data_i   (fetch_data),
      .access_o       (access),
      .address_o      (address),
      .write_data_o   (write_data),
      .reply_i        (data_reply),
      .read_data_i    (read_data),
      .reservation_o,
      .reservation_lost_i,
      .debug_i,
      .debug_o,
      .outranks_i     (outranks),
      .tag_o          (tag),
      .asleep_o
  );

  wb_req_t fetch_req, data_req;
  wb_rsp_t fetch_rsp, data_rsp;
  word_t rom_instruction, rom_data, bank_data, timer_data, timer_remote_data;
  logic fetch_wants_bank, data_wants_bank, bank_locked, bank_wrote, bank_refused, remote_hit;
  logic [3:0] timer_write;

  assign remote_hit   = remote_i.tile == hart_id_i;
  assign bank_write_o = '{valid: bank_wrote, address: data_req.adr[31:2]};

  // The `priority` arbiter would let masked code of low tasks starve the highest one. So there it
  // keeps its task's tag, until a request has waited long enough for an AMO of every master. It may
  // hold a lock, and so must not starve either.
  if (CFG.arbiter == "priority") begin : g_ageing
    logic [1:0] waits, starved;
    assign waits    = {fetch_req.stb && fetch_rsp.stall, data_req.stb && data_rsp.stall};
    assign outranks = starved != '0;
    for (genvar port = 0; port < 2; port++) begin : g_port
      starvation_timer #(
          .CLOCKS(6 * (CFG.cores + 1))
      ) starvation_timer (
          .clk_i,
          .waits_i  (waits[port]),
          .starved_o(starved[port])
      );
    end
  end else begin : g_no_ageing
    assign outranks = 1'b1;
  end

  // Fetch gives up the bank's port for any data access, wherever it goes: the address is decoded
  // too late in the cycle to decide by.
  logic data_has_bank;
  assign data_has_bank = access.valid || bank_locked;

  fetch_port #(
      .CFG(CFG)
  ) fetch_port (
      .clk_i,
      .rst_i,
      .hart_id_i,
      .request_i     (fetch_request),
      .address_i     (fetch_address),
      .tag_i         (tag),
      .reply_o       (fetch_reply),
      .data_o        (fetch_data),
      .rom_data_i    (rom_instruction),
      .bank_request_o(fetch_wants_bank),
      .bank_busy_i   (data_has_bank),
      .bank_refused_i(bank_refused),
      .bank_data_i   (bank_data),
      .bus_o         (fetch_req),
      .bus_i         (fetch_rsp)
  );

  data_port #(
      .CFG(CFG)
  ) data_port (
      .clk_i,
      .rst_i,
      .hart_id_i,
      .access_i      (access),
      .address_i     (address),
      .data_i        (write_data),
      .tag_i         (tag),
      .reply_o       (data_reply),
      .data_o        (read_data),
      .rom_data_i    (rom_data),
      .bank_request_o(data_wants_bank),
      .bank_locked_o (bank_locked),
      .bank_wrote_o  (bank_wrote),
      .bank_refused_i(bank_refused),
      .bank_data_i   (bank_data),
      .timer_write_o (timer_write),
      .timer_data_i  (timer_data),
      .bus_o         (data_req),
      .bus_i         (data_rsp)
  );

  timer timer (
      .clk_i,
      .rst_i,
      .time_i,
      .write_i      (timer_write),
      .address_i    (data_req.adr),
      .data_i       (data_req.dat),
      .data_o       (timer_data),
      .remote_hit_i (remote_hit),
      .remote_i,
      .remote_data_o(timer_remote_data),
      .answered_i   (takes_doorbell),
      .doorbell_o   (doorbell),
      .software_o   (software_irq),
      .timer_o      (timer_irq)
  );

  if (CFG.local_memory) begin : g_local
    word_t bank_remote_data;
    logic  remote_timer_q;
    always_ff @(posedge clk_i) remote_timer_q <= remote_i.timer;
    assign remote_data_o = remote_timer_q ? timer_remote_data : bank_remote_data;

    rom #(
        .BYTES (CFG.rom_bytes),
        .PRESET(CFG.preset_rom)
    ) rom (
        .clk_i,
        .load_i         (rom_load_i),
        .fetch_address_i(fetch_address),
        .fetch_data_o   (rom_instruction),
        .read_address_i (access.valid ? address : 'x),  // 'x saves a simulator the read
        .read_data_o    (rom_data)
    );

    bank #(
        .BYTES(CFG.bank_bytes)
    ) bank (
        .clk_i,
        .request_i      (data_wants_bank || fetch_wants_bank),
        .write_i        (access.valid && access.write ? access.lanes : '0),
        .offset_i       (access.valid ? address[BANK_BITS-1:2] : fetch_req.adr[BANK_BITS-1:2]),
        .data_i         (write_data),
        .locked_i       (bank_locked),
        .locked_offset_i(data_req.adr[BANK_BITS-1:2]),
        .refused_o      (bank_refused),
        .data_o         (bank_data),
        .remote_hit_i   (remote_hit),
        .remote_i,
        .stall_o        (remote_stall_o),
        .remote_data_o  (bank_remote_data)
    );

    port_share port_share (
        .clk_i,
        .rst_i,
        .data_req_i (data_req),
        .data_rsp_o (data_rsp),
        .fetch_req_i(fetch_req),
        .fetch_rsp_o(fetch_rsp),
        .req_o      (data_req_o),
        .rsp_i      (data_rsp_i)
    );

    assign fetch_req_o = '0;
    logic unused;
    assign unused = ^fetch_rsp_i;
  end else begin : g_shared
    assign {fetch_req_o, fetch_rsp} = {fetch_req, fetch_rsp_i};
    assign {data_req_o, data_rsp} = {data_req, data_rsp_i};
    assign {rom_instruction, rom_data, bank_data, bank_refused, remote_stall_o} = '0;
    assign remote_data_o = timer_remote_data;
    logic unused;
    assign unused = ^{rom_load_i, fetch_wants_bank, data_wants_bank};
  end

endmodule
