// Both register sets, the bypass, and the execute stage's operand registers.
//
// Operands are complete when they enter the execute stage, so nothing lies between these registers
// and the adders. The one exception is a value that the instruction just before is loading: then
// `waiting_o` is high until the memory stage completes, and the value is caught as it arrives. A
// `beqz` or `bnez` does not wait even for that: it is `late_o`, and the memory stage checks it.
module core_operands
  import core_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input logic     advance_i,  // take the decoded instruction's operands
    input sources_t sources_i,
    input word_t    pc_i,
    input word_t    immediate_i,
    input logic     set_i,

    input logic      execute_valid_i,
    input register_t execute_rd_i,
    input logic      execute_loads_i,
    input word_t     execute_result_i,

    input logic      memory_done_i,
    input logic      memory_set_i,
    input register_t memory_rd_i,
    input word_t     memory_result_i,

    input logic reload_a_i,   // for atomics: wait for the access that starts now, into `a`
    input logic replace_b_i,  // for atomics: `b` takes the execute stage's result

    output logic  waiting_o,
    output logic  late_o,
    output word_t a_o,
    output word_t b_o,
    output word_t base_o,

    // For `amocas`: the low half of `rd`. Older instructions have all retired when it compares.
    input  logic        in_atomic_i,
    output logic [15:0] expected_o
);

  // Reset writes zero to x0, and the cycle after it to the shadow set's. Nothing else ever writes
  // them, so reads need no special case.
  word_t registers_q[64];
  logic  was_reset_q;
  always_ff @(posedge clk_i) begin
    was_reset_q <= rst_i;
    if (was_reset_q || (memory_done_i && memory_rd_i != ZERO)) begin
      registers_q[{memory_set_i || (was_reset_q && !rst_i), memory_rd_i}] <= memory_result_i;
    end
  end

  logic rs2_set;
  assign rs2_set = set_i ^ sources_i.rs2_is_other;

  always_comb begin
    expected_o = 'x;
    if (in_atomic_i) expected_o = registers_q[{memory_set_i, execute_rd_i}][15:0];
  end

  logic execute_writes, rs1_in_execute, rs2_in_execute, rs1_in_memory, rs2_in_memory;
  assign execute_writes = execute_valid_i && execute_rd_i != ZERO;
  assign rs1_in_execute = execute_writes && execute_rd_i == sources_i.rs1;
  assign rs2_in_execute = execute_writes && execute_rd_i == sources_i.rs2 && !sources_i.rs2_is_other;
  assign rs1_in_memory  = memory_rd_i != ZERO && memory_rd_i == sources_i.rs1 && memory_set_i == set_i;
  assign rs2_in_memory  = memory_rd_i != ZERO && memory_rd_i == sources_i.rs2 && memory_set_i == rs2_set;

  word_t rs1, rs2;
  assign rs1 = waiting_o ? memory_result_i :
               rs1_in_execute ? execute_result_i :
               rs1_in_memory ? memory_result_i : registers_q[{set_i, sources_i.rs1}];
  assign rs2 = waiting_o ? memory_result_i :
               rs2_in_execute || replace_b_i ? execute_result_i :
               rs2_in_memory ? memory_result_i : registers_q[{rs2_set, sources_i.rs2}];

  logic waiting_q, a_is_due_q, b_is_due_q, base_is_due_q;
  assign waiting_o = waiting_q && execute_valid_i;

  always_ff @(posedge clk_i) begin
    if (advance_i || a_is_due_q) begin
      a_o <= sources_i.a_is_pc && !waiting_o ? pc_i : sources_i.skips_rs1 && !waiting_o ? '0 : rs1;
    end
    if (advance_i || base_is_due_q) base_o <= sources_i.base_is_pc && !waiting_o ? pc_i : rs1;
    if (advance_i || b_is_due_q || replace_b_i) begin
      b_o <= sources_i.b_is_immediate && !waiting_o && !replace_b_i ? immediate_i : rs2;
    end

    if (advance_i) begin
      automatic logic rs1_is_loaded = execute_loads_i && rs1_in_execute && !sources_i.skips_rs1;
      automatic logic rs1_is_due = rs1_is_loaded && !sources_i.tests_zero;
      automatic logic rs2_is_due = execute_loads_i && rs2_in_execute && !sources_i.b_is_immediate;
      a_is_due_q    <= rs1_is_due && !sources_i.a_is_pc;
      base_is_due_q <= rs1_is_due && !sources_i.base_is_pc;
      b_is_due_q    <= rs2_is_due;
      late_o        <= rs1_is_loaded && sources_i.tests_zero;
      waiting_q     <= rs1_is_due || rs2_is_due || sources_i.drain;
    end else if (memory_done_i) begin
      a_is_due_q    <= reload_a_i;
      base_is_due_q <= 1'b0;
      b_is_due_q    <= 1'b0;
      waiting_q     <= reload_a_i;
    end
  end

endmodule
