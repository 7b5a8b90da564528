// All the debug hardware outside the cores, to the RISC-V Debug Specification 1.0: the JTAG
// transport, run control, abstract commands, and the debugger's way into the ROM.
//
// The debugger reaches memory through a halted core, so it sees what that core sees, and the
// crossbar has no port for it. A store to ROM faults for it as for any program. If all cores are
// halted, this module then repeats the store through the load port, and counts it a success.
module debug_module
  import core_pkg::*;
  import core_debug_pkg::*;
  import soc_pkg::*;
#(
    parameter config_pkg::config_t CFG = '{cores: 4, rom_bytes: 4096, default: '0}
) (
    input logic clk_i,
    input logic rst_i,  // not the reset that `reset_o` causes

    input  logic tck_i,
    input  logic tms_i,
    input  logic tdi_i,
    output logic tdo_o,

    input logic halt_i,   // halts all cores
    input logic ended_i,  // the run has ended: halts all cores if a debugger is attached

    output debug_request_t  request_o [CFG.cores],
    input  debug_status_t   status_i  [CFG.cores],
    input  wb_pkg::wb_req_t data_req_i[CFG.cores],  // each holds its core's latest access

    output rom_load_t rom_load_o,
    output logic      reset_o,
    output logic      frozen_o     // all cores are halted
);

  localparam int CORES = CFG.cores;
  localparam int CORE_BITS = CORES > 1 ? $clog2(CORES) : 1;

  debug_pkg::dmi_t dmi;
  word_t control_data, command_data, instruction, data;
  logic [CORES-1:0] halted, halt, with_group, resume;
  logic [3:0] hart;
  logic active, busy, inject;

  debug_jtag jtag (
      .clk_i,
      .rst_i,
      .tck_i,
      .tms_i,
      .tdi_i,
      .tdo_o,
      .dmi_o     (dmi),
      .dmi_data_i(control_data | command_data)
  );

  debug_control #(
      .CORES(CORES)
  ) control (
      .clk_i,
      .rst_i,
      .dmi_i       (dmi),
      .dmi_data_o  (control_data),
      .busy_i      (busy),
      .halt_all_i  (halt_i || (ended_i && active && !rst_i)),
      .halted_i    (halted),
      .halt_o      (halt),
      .with_group_o(with_group),
      .resume_o    (resume),
      .active_o    (active),
      .hart_o      (hart),
      .reset_o,
      .frozen_o
  );

  for (genvar i = 0; i < CORES; i++) begin : g_core
    assign halted[i] = status_i[i].halted;
    assign request_o[i] = '{
            halt: halt[i],
            with_group: with_group[i],
            resume: resume[i],
            inject: inject && hart == 4'(i),
            instruction: instruction,
            data: data
        };
  end

  // The selected core is seen through registers, since it may be at the other end of the chip.
  logic [CORE_BITS-1:0] index;
  debug_status_t status_q, status;
  wb_pkg::wb_req_t access_q;
  logic loads_rom;
  assign index = 32'(hart) < CORES ? CORE_BITS'(hart) : '0;
  assign loads_rom = status_q.outcome == INJECTED_STORE_FAULT && access_q.we && in_rom(CFG, access_q.adr) && frozen_o;

  always_comb begin
    status = status_q;
    if (loads_rom) status.outcome = INJECTED_RETIRED;
  end

  always_ff @(posedge clk_i) begin
    status_q <= status_i[index];
    access_q <= data_req_i[index];
    if (32'(hart) >= CORES || reset_o) status_q.halted <= 1'b0;
    rom_load_o <= '{
        valid: status_q.done && loads_rom && !rst_i,
        lanes: access_q.sel,
        address: access_q.adr[31:2],
        data: access_q.dat
    };
  end

  debug_command #(.FPU(CFG.fpu)) command (
      .clk_i,
      .rst_i        (rst_i || !active),
      .dmi_i        (dmi),
      .dmi_data_o   (command_data),
      .busy_o       (busy),
      .status_i     (status),
      .inject_o     (inject),
      .instruction_o(instruction),
      .data_o       (data)
  );

  logic unused;
  assign unused = ^access_q;

endmodule
