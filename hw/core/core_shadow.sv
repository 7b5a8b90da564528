// The shadow register set: a second x1 to x31, so that an interrupt has nothing to save.
//
// Once `enable` is set, a maskable interrupt goes to the shadow set, and an `mret` that unmasks comes
// back. An exception stays in the set that it finds. A write to `active` changes sets too, from its
// own `rd` on. The registers themselves are in core_operands, and each set has its own stack limit.
//
// A window of CSRs reads the set that is not in use. A CSR's low five bits lie where `rs2` does, so
// the register comes as operand `b`. In the place of x0 is the pc that the last interrupt left,
// which outlasts an exception in its handler.
module core_shadow
  import core_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    // The execute stage's instruction
    input  logic        valid_i,
    input  logic        run_i,
    input  logic        csr_access_i,
    input  logic        csr_writes_i,
    input  logic [ 1:0] csr_operation_i,
    input  logic [11:0] csr_number_i,
    input  logic [ 1:0] csr_operand_i,
    input  word_t       b_i,
    output logic        csr_exists_o,
    output word_t       csr_value_o,     // 0 unless it exists

    input logic  interrupt_i,  // a maskable one is taken
    input word_t trap_pc_i,
    input logic  unmasks_i,    // by `mret`

    output logic active_o,   // the set of the memory stage's instruction
    output logic decoded_o,  // the set of the instruction that is being decoded
    output logic changes_o,  // at the end of this cycle

    output logic [31:1] interrupted_pc_o
);

  localparam int ENABLE = map_pkg::CSR_SHADOW_ENABLE, ACTIVE = map_pkg::CSR_SHADOW_ACTIVE;

  logic [1:0] state_q;

  logic is_state, is_window;
  assign is_state  = csr_number_i == map_pkg::CSR_SHADOW;
  assign is_window = csr_number_i[11:5] == map_pkg::CSR_OTHER_SET[11:5];

  always_comb begin
    {csr_exists_o, csr_value_o} = '0;
    if (csr_access_i) begin
      csr_exists_o = is_state || is_window;
      if (is_state) csr_value_o = word_t'(state_q);
      if (is_window) csr_value_o = csr_number_i[4:0] == ZERO ? {interrupted_pc_o, 1'b0} : b_i;
    end
  end

  // The next instruction reads its operands in the cycle of a write, so it cannot wait for `run_i`.
  // It need not: unless the write runs, that instruction is held or flushed.
  logic [1:0] written;
  always_comb begin
    written = state_q;
    if (csr_writes_i && valid_i && is_state) begin
      written = !csr_operation_i[1] ? csr_operand_i :
                csr_operation_i[0] ? state_q & ~csr_operand_i : state_q | csr_operand_i;
    end
  end

  logic enters, leaves;
  assign enters    = interrupt_i && state_q[ENABLE] && !active_o;
  assign leaves    = unmasks_i && active_o;
  assign active_o  = state_q[ACTIVE];
  assign decoded_o = written[ACTIVE];
  assign changes_o = enters || leaves || (run_i && decoded_o != active_o);

  always_ff @(posedge clk_i) begin
    if (csr_writes_i && run_i) state_q[ENABLE] <= written[ENABLE];
    if (changes_o) begin
      state_q[ACTIVE] <= !active_o;
      if (enters) interrupted_pc_o <= trap_pc_i[31:1];
    end
    if (rst_i) state_q <= '0;
  end

  logic unused;
  assign unused = trap_pc_i[0];

endmodule
