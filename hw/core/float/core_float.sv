// The floating-point unit: the f registers, and the arithmetic beside the core's pipeline.
//
// Its first stage is the core's execute stage, its second the memory stage, and its third comes after
// the instruction has retired. Every write to an f register, a load's too, is at the end of the third,
// so writes keep their order and share one port. There is no bypass: an instruction waits in the
// execute stage, where an interrupt can displace it, until its operands are written.
//
// Only a load can trap after the execute stage, and it is dropped in the second stage. So traps are
// precise, and none waits for this unit.
module core_float
  import core_pkg::*;
  import core_float_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input logic           advance_i,  // take the decoded instruction
    input float_control_t control_i,

    // The execute stage
    input  logic          run_i,
    input  word_t         integer_i,
    output float_status_t status_o,

    // Its CSR instruction
    input  logic        csr_access_i,
    input  logic [11:0] csr_number_i,
    input  logic        csr_write_i,
    input  word_t       csr_data_i,
    output logic        csr_exists_o,
    output word_t       csr_value_o,
    output logic [ 1:0] state_o,       // `mstatus.FS`
    input  word_t       stack_limit_i,
    input  logic        halted_i,      // the debugger may use the unit, whoever owns it

    // The memory stage
    input logic  memory_done_i,
    input logic  memory_trap_i,
    input word_t loaded_i
);

  // A write to an f register that is on its way.
  typedef struct packed {
    logic      valid;
    register_t rd;
  } write_t;

  float_control_t f;
  write_t second_q, third_q;
  logic loads_q;  // the second stage's instruction

  float_t registers_q[32];
  float_t a, b, c;
  word_t result;
  assign a = registers_q[f.a];
  assign b = registers_q[f.b];
  assign c = registers_q[f.c];

  always_ff @(posedge clk_i) begin
    if (third_q.valid) registers_q[third_q.rd] <= float_of(result);
  end

  function automatic logic is_due(register_t register, write_t second, write_t third);
    return (second.valid && second.rd == register) || (third.valid && third.rd == register);
  endfunction

  logic csr_has_flags, csr_has_state, is_owner, waiting;
  always_comb begin
    waiting = csr_access_i && csr_has_flags && (second_q.valid || third_q.valid);
    if (f.valid) begin
      waiting = (f.reads_a && is_due(f.a, second_q, third_q)) || (f.reads_b && is_due(f.b, second_q, third_q)) ||
                (f.reads_c && is_due(f.c, second_q, third_q));
    end
  end

  rounding_t dynamic_rounding, rounding;
  logic is_on, is_foreign, illegal, runs, finished, commits;
  word_t integer_result;
  assign rounding   = f.funct3 == DYNAMIC ? dynamic_rounding : f.funct3;
  assign is_on      = state_o != '0;
  assign is_foreign = is_on && !is_owner && !halted_i && (f.valid || (csr_access_i && csr_has_state));
  assign illegal    = f.valid && (!is_on || (f.rounds && rounding > NEAREST_AWAY));
  assign runs       = run_i && f.valid;
  assign commits    = runs && finished;
  assign status_o = '{
          waiting: waiting,
          traps: illegal || is_foreign,
          is_foreign: is_foreign,
          finished: finished,
          result: integer_result,
          store_data: b[31:0]
      };

  flags_t integer_flags, float_flags;

  core_float_arithmetic arithmetic (
      .clk_i,
      .control_i      (f),
      .run_i          (runs),
      .rounding_i     (rounding),
      .a_i            (a),
      .b_i            (b),
      .c_i            (c),
      .integer_i,
      .finished_o     (finished),
      .integer_o      (integer_result),
      .integer_flags_o(integer_flags),
      .second_i       (second_q.valid),
      .loads_i        (loads_q),
      .loaded_i,
      .third_i        (third_q.valid),
      .float_o        (result),
      .float_flags_o  (float_flags)
  );

  flags_t early_flags;
  assign early_flags = commits && !f.writes ? integer_flags : '0;

  core_float_csr csr (
      .clk_i,
      .rst_i,
      .number_i   (csr_number_i),
      .write_i    (csr_write_i),
      .data_i     (csr_data_i),
      .exists_o   (csr_exists_o),
      .value_o    (csr_value_o),
      .has_flags_o(csr_has_flags),
      .has_state_o(csr_has_state),
      .stack_limit_i,
      .is_owner_o (is_owner),
      .raise_i    (early_flags | (third_q.valid ? float_flags : '0)),
      .dirties_i  ((commits && f.writes) || early_flags != '0),
      .rounding_o (dynamic_rounding),
      .state_o
  );

  always_ff @(posedge clk_i) begin
    if (advance_i) f <= control_i;
    if (memory_done_i) {second_q, loads_q} <= {commits && f.writes, f.rd, f.operation == FLOAT_LOAD};
    third_q <= {second_q.valid && memory_done_i, second_q.rd};
    if (rst_i || memory_trap_i) second_q.valid <= 1'b0;
    if (rst_i) third_q.valid <= 1'b0;
  end

endmodule
