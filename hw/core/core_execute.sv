// The middle stage: computes, resolves branches, starts memory accesses and notices traps.
//
// It has effects only in a cycle with `run`: the previous instruction has completed, its own
// operands are in, and no trap is due. What takes more than one such cycle (division, atomics,
// sleep) stays here, and gives way to an interrupt at once.
module core_execute
  import core_pkg::*;
#(
    parameter logic FPU = 1'b0
) (
    input logic clk_i,
    input logic rst_i,
    input logic stop_i,

    // For Debug Mode
    input  logic                    break_i,             // an interrupt that does not let a sleep complete
    input  logic                    keep_reservation_i,  // this flush does not cancel the reservation
    output core_debug_pkg::intent_t intent_o,

    // From decode
    input  logic        valid_i,
    input  control_t    control_i,
    input  word_t       pc_i,
    input  logic [12:0] offset_i,
    output logic        advance_o,

    // Operands
    input  logic      waiting_i,
    input  logic      late_i,
    input  word_t     a_i,
    input  word_t     b_i,
    input  word_t     base_i,
    input  logic [15:0] expected_i,
    output logic      valid_o,
    output register_t rd_o,
    output logic      loads_o,
    output logic      in_atomic_o,
    output logic      reload_a_o,
    output logic      replace_b_o,

    // CSRs
    output logic        csr_access_o,
    output logic        csr_writes_o,
    output logic [ 1:0] csr_operation_o,
    output logic [11:0] csr_number_o,
    output logic        run_o,
    output logic        mret_o,
    input  word_t       csr_value_i,
    input  logic        csr_illegal_i,
    input  logic        csr_sets_instret_i,
    input  logic        wake_i,
    input  logic        interrupt_i,
    input  cause_t      interrupt_cause_i,

    input float_status_t float_i,

    // The data port
    output access_t access_o,
    output word_t   address_o,
    output word_t   data_o,
    input  logic    reservation_lost_i,
    output watch_t  reservation_o,

    // The memory stage
    input  completion_t memory_i,
    input  logic        memory_done_i,
    input  word_t       memory_address_i,
    input  logic        mispredicted_i,    // by a late branch there
    output completion_t next_o,
    output word_t       pc_o,
    output word_t       result_o,

    output logic redirect_o,   // to `address_o`
    output logic returning_o,  // or, with this, to `mepc`
    output logic asleep_o
);

  // Subtracting a negative number from `sp` counts as a stack overflow, unless it is at most this
  // many bytes: libgcc's `__riscv_save_N` gives back the unused part of a frame in that way.
  localparam int LONGEST_RETURN = 64;

  control_t    c;
  logic        valid_q;
  logic        resumable_q;  // `pc_o` is the next instruction to run, even if this is a bubble
  logic [12:0] offset_q;

  // What follows a late branch that went the wrong way is a bubble.
  logic valid, resumable;
  assign valid     = valid_q && !mispredicted_i;
  assign resumable = resumable_q && !mispredicted_i;

  // Such a branch holds off an interrupt for two cycles, so a sleep at its target does not add to that.
  logic mispredicted_q, overdue_q;
  always_ff @(posedge clk_i) begin
    mispredicted_q <= mispredicted_i;
    overdue_q      <= mispredicted_q && interrupt_i;
  end

  logic is_float;
  assign is_float = FPU && c.is_float;

  logic flush, may_act, run, finished;
  logic atomic_busy, atomic_read, atomic_replace, atomic_write, atomic_done, atomic_failed;
  assign flush   = rst_i || memory_i.trap;
  assign may_act = memory_done_i && (!stop_i || atomic_busy);

  // Traps. A sleep completes before its interrupt is taken, so that the handler returns past it.
  logic accesses, stores, misaligned, completes_sleep, interrupted, traps;
  assign address_o   = base_i + word_t'(signed'(offset_q));
  assign stores      = c.store || c.atomic != ATOMIC_NONE;
  assign accesses    = c.load || stores;
  assign misaligned  = accesses && (address_o[1:0] & {c.funct3[1], |c.funct3[1:0]}) != '0;
  assign completes_sleep = valid_q && c.sleep && !memory_i.slept && !overdue_q;
  assign interrupted = resumable && (break_i || (interrupt_i && !completes_sleep));
  assign traps       = interrupted || (valid && (c.exception || float_i.traps || (misaligned && !waiting_i)));
  assign run         = may_act && valid && !waiting_i && !traps;

  cause_t cause;
  always_comb begin
    if (!traps) cause = ILLEGAL;  // the only other trap is an illegal CSR access
    else if (interrupted) cause = interrupt_cause_i;
    else if (c.exception) begin
      unique case (c.kind)
        EXCEPTION_FETCH:      cause = FETCH_FAULT;
        EXCEPTION_ILLEGAL:    cause = ILLEGAL;
        EXCEPTION_BREAKPOINT: cause = BREAKPOINT;
        EXCEPTION_ECALL:      cause = ECALL;
      endcase
    end else if (float_i.traps) cause = float_i.is_foreign ? FLOAT_OWNER : ILLEGAL;
    else cause = stores ? STORE_MISALIGNED : LOAD_MISALIGNED;
  end

  // Results
  word_t quotient, computed;
  logic divided, less, equal;

  core_divide divide (
      .clk_i,
      .enable_i         (c.unit == UNIT_DIVIDE),
      .run_i            (run),
      .is_unsigned_i    (c.funct3[0]),
      .wants_remainder_i(c.funct3[1]),
      .dividend_i       (a_i),
      .divisor_i        (b_i),
      .done_o           (divided),
      .result_o         (quotient)
  );

  // An AMO's result is the old value, which is in `a`. That of `sc.w` is one bit, like a comparison's.
  logic conditional;
  assign conditional = c.atomic == ATOMIC_CONDITIONAL;
  assign result_o    = is_float ? float_i.result : {computed[31:1], conditional ? atomic_failed : computed[0]};

  core_alu alu (
      .unit_i       (conditional ? UNIT_COMPARE : atomic_done ? UNIT_LOGIC : c.unit),
      .logic_op_i   (atomic_done ? LOGIC_PASS : c.logic_op),
      .funct3_i     (c.funct3),
      .alternate_i  (c.alternate),
      .rotates_i    (c.rotates),
      .scale_i      (c.scale),
      .is_unsigned_i(c.is_unsigned),
      .a_i,
      .b_i,
      .quotient_i   (quotient),
      .csr_i        (csr_value_i),
      .result_o     (computed),
      .less_o       (less),
      .equal_o      (equal)
  );

  core_atomic atomic (
      .clk_i,
      .kind_i       (c.atomic),
      .width_i      (c.funct3[1:0]),
      .is_unsigned_i(c.is_unsigned),
      .run_i        (run),
      .cancel_i     (flush),
      .less_i       (less),
      .a_i          (a_i[15:0]),
      .b_i          (b_i[15:0]),
      .expected_i,
      .busy_o       (atomic_busy),
      .read_o       (atomic_read),
      .replace_b_o  (atomic_replace),
      .write_o      (atomic_write),
      .done_o       (atomic_done),
      .failed_o     (atomic_failed),
      .reserve_i    (memory_i.reserve && memory_done_i),
      .release_i    ((flush && !keep_reservation_i) || mret_o),
      .address_i    (memory_address_i[31:2]),
      .reservation_lost_i,
      .reservation_o
  );

  assign valid_o     = valid;
  assign rd_o        = c.rd;
  assign loads_o     = c.load;
  assign intent_o    = valid && !c.exception && !float_i.traps ? {accesses && !c.store && !conditional, stores} : '0;
  assign in_atomic_o = atomic_busy;
  assign reload_a_o  = run && atomic_read;
  assign replace_b_o = atomic_replace && !waiting_i;

  assign csr_access_o    = c.unit == UNIT_CSR;
  assign csr_writes_o    = c.writes_csr;
  assign csr_operation_o = c.funct3[1:0];
  assign csr_number_o    = offset_q[11:0];
  assign run_o           = run;

  // The data port
  logic requests;
  assign requests = run && (c.load || c.store || atomic_read || atomic_write);
  assign access_o = '{
          valid: requests,
          write: c.store || atomic_busy,
          lock: atomic_busy ? waiting_i || !atomic_failed : reload_a_o,
          lanes: LANES[c.funct3[1:0]][address_o[1:0]]
      };
  assign data_o = is_float ? float_i.store_data : c.funct3[1] ? b_i : c.funct3[0] ? {2{b_i[15:0]}} : {4{b_i[7:0]}};

  // Control flow
  logic taken, sleeps;
  assign taken       = (c.funct3[2] ? less : equal) != c.funct3[0];
  assign redirect_o  = run && (c.jump || c.mret || (c.branch && !late_i && taken != c.predicted));
  assign returning_o = c.mret;
  assign mret_o      = run && c.mret;
  assign asleep_o    = !memory_i.valid && (stop_i || (run && sleeps));

  always_comb begin
    sleeps = 1'b0;
    if (c.sleep) sleeps = !wake_i && (!c.on_reservation || reservation_o.valid);
  end

  assign finished  = is_float ? float_i.finished :
                     c.unit == UNIT_DIVIDE ? divided : c.atomic != ATOMIC_NONE ? atomic_done : !sleeps;
  assign advance_o = may_act && (!valid || (!waiting_i && finished));

  logic wraps_stack;
  always_comb begin
    wraps_stack = 'x;
    if (c.moves_stack) wraps_stack = c.alternate && b_i[31] && (b_i | (LONGEST_RETURN - 1)) != '1;
  end

  logic commits, raises;
  assign commits = run && finished;
  assign raises  = (may_act && traps) || (run && csr_illegal_i);
  assign next_o = '{
          valid: commits || requests || raises,
          retires: commits,
          counts: commits && !csr_sets_instret_i,
          rd: commits ? c.rd : ZERO,
          funct3: c.funct3,
          memory: requests,
          load: c.load || atomic_read,
          faults_as_load: c.load,
          reserve: commits && c.reserve,
          moves_stack: commits && c.moves_stack,
          wraps_stack: wraps_stack,
          slept: commits && c.sleep,
          late_branch: commits && late_i,
          expects_zero: c.predicted != c.funct3[0],
          trap: raises,
          is_interrupt: interrupted,
          cause: cause
      };

  always_ff @(posedge clk_i) begin
    if (advance_o) begin
      c           <= control_i;
      pc_o        <= pc_i;
      offset_q    <= offset_i;
      valid_q     <= valid_i;
      resumable_q <= 1'b1;
    end
    if (flush || redirect_o || mispredicted_i) begin
      valid_q     <= 1'b0;
      resumable_q <= 1'b0;
    end
  end

  logic unused;
  assign unused = ^{float_i.waiting, memory_i, memory_address_i[1:0]};

endmodule
