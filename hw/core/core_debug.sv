// Debug Mode (Sdext): halting, resuming, single steps, and the instructions that the Debug Module
// runs on a halted core.
//
// A halt travels down the pipeline as an interrupt does, so it is as precise as one. It saves the pc
// in `dpc`, changes no other CSR, and keeps the reservation, so that an `lr.w`/`sc.w` pair can be
// stepped through. A halted core fetches nothing, and its counters stand still.
//
// `control_o` depends on registers only, which keeps it off the core's longest paths.
module core_debug
  import core_pkg::*;
  import core_debug_pkg::*;
(
    input logic  clk_i,
    input logic  rst_i,
    input word_t reset_vector_i,
    input logic  stop_i,

    input  debug_request_t request_i,
    output debug_status_t  status_o,
    output debug_control_t control_o,
    output word_t          dpc_o,

    // The pipeline
    input logic        advance_i,
    input word_t       decode_pc_i,
    input logic        waiting_i,
    input intent_t     intent_i,
    input completion_t memory_i,
    input logic        memory_done_i,
    input word_t       memory_pc_i,
    input word_t       memory_address_i,

    // The execute stage's CSR instruction
    input  logic [11:0] csr_number_i,
    input  logic        csr_write_i,
    input  word_t       csr_data_i,
    output logic        csr_exists_o,
    output word_t       csr_value_o
);

  localparam logic [11:0] DCSR = 12'h7B0, DPC = 12'h7B1, DSCRATCH0 = 12'h7B2;
  localparam word_t DCSR_FIXED = 32'h4000_0603;  // version 1.0, stopcount, stoptime, machine mode

  typedef enum logic [2:0] {
    BY_NOTHING = 3'd0,
    BY_EBREAK  = 3'd1,
    BY_TRIGGER = 3'd2,
    BY_REQUEST = 3'd3,
    BY_STEP    = 3'd4,
    BY_GROUP   = 3'd6
  } reason_e;

  logic halted_q, resumes_q, ebreakm_q, step_q;
  logic stepped_q;  // an instruction has retired or trapped since the core resumed
  reason_e reason_q;
  reason_e halt_reason_q;  // why the memory stage's interrupt is a halt, if it is
  logic [31:1] dpc_q;
  word_t scratch_q;
  logic injected_q, done_q;
  injected_e outcome_q;

  logic triggered, holds, trigger_csr_exists;
  word_t trigger_csr_value;

  core_triggers triggers (
      .clk_i,
      .rst_i,
      .halted_i     (halted_q),
      .advance_i,
      .decode_pc_i,
      .waiting_i,
      .intent_i,
      .memory_done_i,
      .memory_trap_i(memory_i.trap),
      .memory_size_i(memory_i.funct3[1:0]),
      .memory_address_i,
      .holds_o      (holds),
      .fires_o      (triggered),
      .csr_number_i,
      .csr_write_i,
      .csr_data_i,
      .csr_exists_o (trigger_csr_exists),
      .csr_value_o  (trigger_csr_value)
  );

  // In the cycle of `resumes_q` the execute stage has no pc yet. A stopped core has nothing to step.
  logic runs, step_is_over, is_ebreak, halts;
  assign runs         = !halted_q && !resumes_q;
  assign step_is_over = step_q && (stepped_q || memory_i.retires || stop_i);
  assign is_ebreak    = !memory_i.is_interrupt && memory_i.cause == BREAKPOINT;
  assign halts = !halted_q && memory_i.trap &&
      (memory_i.is_interrupt ? halt_reason_q != BY_NOTHING : is_ebreak && ebreakm_q);

  reason_e requested, reason;
  assign requested = request_i.with_group ? BY_GROUP : BY_REQUEST;
  assign reason    = request_i.halt ? requested : step_is_over ? BY_STEP : triggered ? BY_TRIGGER : BY_NOTHING;

  assign control_o = '{
          halted: halted_q,
          suppresses: halted_q || halts,
          resumes: resumes_q,
          breaks: runs && (step_is_over || triggered),
          interrupts: runs && request_i.halt,
          masks: !runs || step_q,
          wakes: halted_q || step_q || request_i.halt,
          holds: holds,
          lifts_stop: halted_q || step_q || request_i.halt,
          injects: request_i.inject
      };
  assign status_o = '{halted: halted_q, done: done_q, outcome: outcome_q, data: scratch_q};
  assign dpc_o = {dpc_q, 1'b0};

  always_comb begin
    csr_exists_o = halted_q;
    unique case (csr_number_i)
      DCSR:      csr_value_o = DCSR_FIXED | {16'b0, ebreakm_q, 6'b0, reason_q, 3'b0, step_q, 2'b0};
      DPC:       csr_value_o = dpc_o;
      DSCRATCH0: csr_value_o = scratch_q;
      default:   {csr_exists_o, csr_value_o} = {trigger_csr_exists, trigger_csr_value};
    endcase
  end

  logic finishes;
  assign finishes = memory_i.trap || (memory_i.retires && memory_done_i);

  always_ff @(posedge clk_i) begin
    if (memory_done_i) halt_reason_q <= reason;
    stepped_q <= runs && (stepped_q || finishes);
    resumes_q <= halted_q && request_i.resume;
    if (request_i.resume) halted_q <= 1'b0;
    if (halts) begin
      halted_q <= 1'b1;
      reason_q <= memory_i.is_interrupt ? halt_reason_q : BY_EBREAK;
      dpc_q    <= memory_pc_i[31:1];
    end

    if (halted_q && csr_write_i) begin
      if (csr_number_i == DCSR) {ebreakm_q, step_q} <= {csr_data_i[15], csr_data_i[2]};
      if (csr_number_i == DPC) dpc_q <= csr_data_i[31:1];
      if (csr_number_i == DSCRATCH0) scratch_q <= csr_data_i;
    end

    if (request_i.inject) scratch_q <= request_i.data;
    injected_q <= request_i.inject || (injected_q && !finishes);
    done_q     <= injected_q && finishes;
    outcome_q <= !memory_i.trap ? INJECTED_RETIRED : is_ebreak ? INJECTED_EBREAK :
                 memory_i.cause == STORE_FAULT ? INJECTED_STORE_FAULT : INJECTED_EXCEPTION;

    if (rst_i) begin
      halted_q <= request_i.halt;
      reason_q <= BY_REQUEST;
      dpc_q    <= reset_vector_i[31:1];
      {resumes_q, ebreakm_q, step_q, injected_q, done_q} <= '0;
    end
  end

  logic unused;
  assign unused = ^{request_i.instruction, memory_i, memory_pc_i[0], reset_vector_i[0]};

endmodule
