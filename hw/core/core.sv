// An RV32IMAC core for machine mode, with Zicsr, Zifencei, Zicntr, Zawrs, Zba, Zbb and Zabha, and
// with `FPU`, F.
//
// Three stages: fetch and decode, execute, memory. There is no cache, store buffer or learning
// predictor, so an instruction's time depends only on itself, its neighbours and the memory that
// answers it (docs/reference/timing.md has the table). Accesses complete in program order, and
// every trap is precise. Reset must last three cycles.
module core
  import core_pkg::*;
  import core_debug_pkg::*;
  import core_float_pkg::*;
#(
    parameter logic DEBUG = 1'b0,
    parameter logic FPU   = 1'b0
) (
    input logic        clk_i,
    input logic        rst_i,
    input word_t       reset_vector_i,
    input logic [ 3:0] hart_id_i,
    input logic [63:0] time_i,
    input interrupts_t interrupts_i,
    input word_t       vector_i,        // of the external interrupt, for software to read
    input logic        stop_i,          // start no further instruction

    output logic takes_doorbell_o,  // that interrupt is taken, and is no longer to be pending

    output logic   fetch_request_o,
    output word_t  fetch_address_o,
    input  reply_t fetch_reply_i,
    input  word_t  fetch_data_i,

    output access_t access_o,
    output word_t   address_o,
    output word_t   write_data_o,
    input  reply_t  reply_i,
    input  word_t   read_data_i,

    // The chip reports a write to the reserved word by the cycle after the memory takes it.
    output watch_t reservation_o,
    input  logic   reservation_lost_i,

    input  debug_request_t debug_i,
    output debug_status_t  debug_o,

    input  logic         outranks_i,  // a task that masks interrupts gets the kernel's tag
    output wb_pkg::tag_t tag_o,
    output logic         asleep_o
);

  logic decode_valid, advance, redirect, returning, fetch_fault, fault_is_second;
  word_t decode_pc, instruction, immediate, csr_target;
  sources_t sources;
  control_t control;
  logic [12:0] offset;

  logic waiting, execute_valid, execute_loads, in_atomic, reload_a, replace_b, run, mret;
  word_t a, b, base, execute_pc, execute_result;
  logic [15:0] expected;
  logic late, mispredicted;
  register_t execute_rd;

  logic csr_access, csr_writes, csr_illegal, csr_sets_instret, wake, take_interrupt;
  logic [ 1:0] csr_operation;
  logic [11:0] csr_number;
  word_t csr_value, stack_limit;
  cause_t interrupt_cause;

  completion_t next, completing;
  logic memory_done;
  word_t memory_pc, memory_address, memory_result;

  debug_control_t debug;
  intent_t intent;
  logic debug_csr_exists, stopped;
  word_t dpc, debug_csr_value, csr_data;

  float_control_t float_control;
  float_status_t float_status;
  logic float_csr_exists;
  word_t float_csr_value;
  logic [1:0] float_state;

  logic takes_maskable, unmasks, shadow_csr_exists, memory_set, decode_set, changes_set;
  word_t shadow_csr_value;
  logic [31:1] interrupted_pc;

  logic awaits_load;
  assign waiting = awaits_load || float_status.waiting;

  if (FPU) begin : g_float
    core_float unit (
        .clk_i,
        .rst_i,
        .advance_i    (advance),
        .control_i    (float_control),
        .run_i        (run),
        .integer_i    (a),
        .status_o     (float_status),
        .csr_access_i (csr_access),
        .csr_number_i (csr_number),
        .csr_write_i  (run && csr_writes),
        .csr_data_i   (csr_data),
        .csr_exists_o (float_csr_exists),
        .csr_value_o  (float_csr_value),
        .state_o      (float_state),
        .stack_limit_i(stack_limit),
        .halted_i     (debug_o.halted),
        .memory_done_i(memory_done),
        .memory_trap_i(completing.trap),
        .loaded_i     (read_data_i)
    );
  end else begin : g_no_float
    assign {float_status, float_csr_exists, float_csr_value, float_state} = '0;
    logic unused;
    assign unused = ^float_control;
  end

  if (DEBUG) begin : g_debug
    core_debug unit (
        .clk_i,
        .rst_i,
        .reset_vector_i,
        .stop_i,
        .request_i       (debug_i),
        .status_o        (debug_o),
        .control_o       (debug),
        .dpc_o           (dpc),
        .advance_i       (advance),
        .decode_pc_i     (decode_pc),
        .waiting_i       (waiting),
        .intent_i        (intent),
        .memory_i        (completing),
        .memory_done_i   (memory_done),
        .memory_pc_i     (memory_pc),
        .memory_address_i(memory_address),
        .csr_number_i    (csr_number),
        .csr_write_i     (run && csr_writes),
        .csr_data_i      (csr_data),
        .csr_exists_o    (debug_csr_exists),
        .csr_value_o     (debug_csr_value)
    );
  end else begin : g_no_debug
    assign debug = '0;
    assign debug_o = '0;
    assign dpc = '0;
    assign debug_csr_exists = 1'b0;
    assign debug_csr_value = '0;
    logic unused;
    assign unused = ^{debug_i, intent, csr_data};
  end

  // A trap, a late branch or a debug resume redirects fetch, to a target known early in the cycle.
  logic  diverts;
  word_t early_target;
  assign diverts  = completing.trap || mispredicted || debug.resumes;
  assign early_target = debug.resumes ? dpc : mispredicted ? memory_address : csr_target;
  assign asleep_o = stopped && !debug.holds;

  core_fetch fetch (
      .clk_i,
      .rst_i,
      .reset_vector_i,
      .request_o        (fetch_request_o),
      .address_o        (fetch_address_o),
      .reply_i          (fetch_reply_i),
      .data_i           (fetch_data_i),
      .redirect_i       (redirect || diverts),
      .target_i         (!returning && !diverts ? address_o : early_target),
      .pause_i          (debug.suppresses),
      .inject_i         (debug.injects),
      .injected_i       (debug_i.instruction),
      .valid_o          (decode_valid),
      .ready_i          (advance),
      .pc_o             (decode_pc),
      .instruction_o    (instruction),
      .fault_o          (fetch_fault),
      .fault_is_second_o(fault_is_second)
  );

  core_decode #(.FPU(FPU)) decode (
      .instruction_i    (instruction),
      .fetch_fault_i    (fetch_fault),
      .fault_is_second_i(fault_is_second),
      .sources_o        (sources),
      .control_o        (control),
      .float_o          (float_control),
      .immediate_o      (immediate),
      .offset_o         (offset)
  );

  core_operands operands (
      .clk_i,
      .rst_i,
      .advance_i       (advance),
      .sources_i       (sources),
      .pc_i            (decode_pc),
      .immediate_i     (immediate),
      .set_i           (decode_set),
      .execute_valid_i (execute_valid),
      .execute_rd_i    (execute_rd),
      .execute_loads_i (execute_loads),
      .execute_result_i(execute_result),
      .memory_done_i   (memory_done),
      .memory_set_i    (memory_set),
      .memory_rd_i     (completing.rd),
      .memory_result_i (memory_result),
      .reload_a_i      (reload_a),
      .replace_b_i     (replace_b),
      .waiting_o       (awaits_load),
      .late_o          (late),
      .a_o             (a),
      .b_o             (b),
      .base_o          (base),
      .in_atomic_i     (in_atomic),
      .expected_o      (expected)
  );

  core_execute #(.FPU(FPU)) execute (
      .clk_i,
      .rst_i             (rst_i || debug.resumes),
      .stop_i            ((stop_i && !debug.lifts_stop) || debug.holds),
      .break_i           (debug.breaks),
      .keep_reservation_i((debug.suppresses || debug.resumes) && !rst_i),
      .intent_o          (intent),
      .valid_i           (decode_valid),
      .control_i         (control),
      .pc_i              (decode_pc),
      .offset_i          (offset),
      .advance_o         (advance),
      .waiting_i         (waiting),
      .late_i            (late),
      .a_i               (a),
      .b_i               (b),
      .base_i            (base),
      .expected_i        (expected),
      .valid_o           (execute_valid),
      .rd_o              (execute_rd),
      .loads_o           (execute_loads),
      .in_atomic_o       (in_atomic),
      .reload_a_o        (reload_a),
      .replace_b_o       (replace_b),
      .csr_access_o      (csr_access),
      .csr_writes_o      (csr_writes),
      .csr_operation_o   (csr_operation),
      .csr_number_o      (csr_number),
      .run_o             (run),
      .mret_o            (mret),
      .csr_value_i       (csr_value),
      .csr_illegal_i     (csr_illegal),
      .csr_sets_instret_i(csr_sets_instret),
      .wake_i            (wake || debug.wakes),
      .interrupt_i       ((take_interrupt && !debug.masks) || debug.interrupts),
      .interrupt_cause_i (interrupt_cause),
      .float_i           (float_status),
      .access_o,
      .address_o,
      .data_o            (write_data_o),
      .reservation_lost_i,
      .reservation_o,
      .memory_i          (completing),
      .memory_done_i     (memory_done),
      .memory_address_i  (memory_address),
      .mispredicted_i    (mispredicted),
      .next_o            (next),
      .pc_o              (execute_pc),
      .result_o          (execute_result),
      .redirect_o        (redirect),
      .returning_o       (returning),
      .asleep_o          (stopped)
  );

  core_memory memory (
      .clk_i,
      .rst_i,
      .next_i        (next),
      .pc_i          (execute_pc),
      .address_i     (address_o),
      .result_i      (execute_result),
      .reply_i,
      .data_i        (read_data_i),
      .stack_limit_i (stack_limit),
      .stage_o       (completing),
      .done_o        (memory_done),
      .mispredicted_o(mispredicted),
      .pc_o          (memory_pc),
      .address_o     (memory_address),
      .result_o      (memory_result)
  );

  assign takes_maskable = completing.trap && completing.is_interrupt && completing.cause != NON_MASKABLE_IRQ &&
      !debug.suppresses;
  assign takes_doorbell_o = takes_maskable && completing.cause == DOORBELL_IRQ;

  core_shadow shadow (
      .clk_i,
      .rst_i,
      .valid_i         (execute_valid),
      .run_i           (run),
      .csr_access_i    (csr_access),
      .csr_writes_i    (csr_writes),
      .csr_operation_i (csr_operation),
      .csr_number_i    (csr_number),
      .csr_operand_i   (a[1:0] | b[1:0]),
      .b_i             (b),
      .csr_exists_o    (shadow_csr_exists),
      .csr_value_o     (shadow_csr_value),
      .interrupt_i     (takes_maskable),
      .trap_pc_i       (memory_pc),
      .unmasks_i       (unmasks),
      .active_o        (memory_set),
      .decoded_o       (decode_set),
      .changes_o       (changes_set),
      .interrupted_pc_o(interrupted_pc)
  );

  core_csr #(.FPU(FPU)) csr (
      .clk_i,
      .rst_i,
      .hart_id_i,
      .time_i,
      .access_i           (csr_access),
      .run_i              (run),
      .number_i           (csr_number),
      .writes_i           (csr_writes),
      .operation_i        (csr_operation),
      .operand_i          (a | b),
      .value_o            (csr_value),
      .illegal_o          (csr_illegal),
      .sets_instret_o     (csr_sets_instret),
      .data_o             (csr_data),
      .other_exists_i     (debug_csr_exists || float_csr_exists || shadow_csr_exists),
      .other_value_i      (shadow_csr_value | (float_csr_exists ? float_csr_value : debug_csr_value)),
      .float_state_i      (float_state),
      .tick_i             (!debug.halted),
      .retire_i           (completing.counts && memory_done && !debug.halted),
      .mret_i             (mret),
      .trap_i             (completing.trap && !debug.suppresses),
      .trap_is_interrupt_i(completing.is_interrupt),
      .trap_cause_i       (completing.cause),
      .trap_pc_i          (memory_pc),
      .trap_address_i     (memory_address),
      .target_o           (csr_target),
      .interrupts_i,
      .vector_i,
      .wake_o             (wake),
      .interrupt_o        (take_interrupt),
      .interrupt_cause_o  (interrupt_cause),
      .in_shadow_i        (memory_set),
      .interrupted_pc_i   (interrupted_pc),
      .changes_set_i      (changes_set),
      .unmasks_o          (unmasks),
      .outranks_i,
      .tag_o,
      .stack_limit_o      (stack_limit)
  );

endmodule
