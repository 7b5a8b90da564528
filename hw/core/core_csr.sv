// The machine-mode CSRs, the state that traps save, and the choice of interrupt.
//
// An access reads in the execute stage and writes at its end, so the next instruction sees the new
// value, and is interrupted if the write allows it.
module core_csr
  import core_pkg::*;
#(
    parameter logic FPU = 1'b0
) (
    input logic        clk_i,
    input logic        rst_i,
    input logic [ 3:0] hart_id_i,
    input logic [63:0] time_i,

    input  logic        access_i,  // a CSR instruction is in the execute stage
    input  logic        run_i,
    input  logic [11:0] number_i,
    input  logic        writes_i,
    input  logic [ 1:0] operation_i,
    input  word_t       operand_i,
    output word_t       value_o,
    output logic        illegal_o,
    output logic        sets_instret_o,
    output word_t       data_o,          // the value that the instruction writes
    input  logic        other_exists_i,  // `number_i` names a CSR that is outside this module
    input  word_t       other_value_i,
    input  logic [ 1:0] float_state_i,   // `mstatus.FS`, which the floating-point unit keeps

    input  logic   tick_i,
    input  logic   retire_i,
    input  logic   mret_i,
    input  logic   trap_i,
    input  logic   trap_is_interrupt_i,
    input  cause_t trap_cause_i,
    input  word_t  trap_pc_i,
    input  word_t  trap_address_i,
    output word_t  target_o,             // the handler with `trap_i`, otherwise `mepc`

    input  interrupts_t interrupts_i,
    input  word_t       vector_i,
    output logic        wake_o,
    output logic        interrupt_o,
    output cause_t      interrupt_cause_o,

    input  logic        in_shadow_i,
    input  logic [31:1] interrupted_pc_i,  // where the way into the shadow set left
    input  logic        changes_set_i,     // each register set has its own stack limit
    output logic        unmasks_o,         // by `mret`

    input  logic         outranks_i,  // see core.sv
    output wb_pkg::tag_t tag_o,
    output word_t        stack_limit_o
);

  localparam logic [11:0] MSTATUS = 12'h300, MISA = 12'h301, MIE = 12'h304, MTVEC = 12'h305;
  localparam logic [11:0] MSTATUSH = 12'h310, MCOUNTINHIBIT = 12'h320, MSCRATCH = 12'h340;
  localparam logic [11:0] MEPC = 12'h341, MCAUSE = 12'h342, MTVAL = 12'h343, MIP = 12'h344;
  localparam logic [11:0] MCYCLE = 12'hB00, MINSTRET = 12'hB02, CYCLE = 12'hC00, TIME = 12'hC01;
  localparam logic [11:0] INSTRET = 12'hC02, HIGH = 12'h080, MHPMCOUNTER = 12'hB00;
  localparam logic [11:0] MVENDORID = 12'hF11, MARCHID = 12'hF12, MIMPID = 12'hF13;
  localparam logic [11:0] MHARTID = 12'hF14, MCONFIGPTR = 12'hF15;
  // RV32IMAC, F if it is there, and X for the non-standard CSRs, such as the priority tag.
  localparam word_t ISA = 32'h4080_1105 | word_t'(FPU) << 5;

  logic enabled_q, was_enabled_q;  // mstatus.MIE and MPIE
  logic [3:0] unmasked_q;  // mie: doorbell, external, timer, software
  logic [31:2] handler_q;
  logic vectored_q;
  logic [31:1] mepc_q;
  logic was_interrupt_q;
  cause_t cause_q;
  word_t mscratch_q, mtval_q, other_limit_q;
  wb_pkg::tag_t tag_q;
  logic non_maskable_taken_q;
  logic [63:0] cycles, instructions;

  logic [3:0] lines;
  assign lines = {interrupts_i.doorbell, interrupts_i.external, interrupts_i.timer, interrupts_i.software};

  logic is_spare_counter;
  always_comb begin
    value_o          = '0;
    illegal_o        = 1'b0;
    is_spare_counter = 'x;
    if (access_i) begin
      unique case (number_i)
        MSTATUS: value_o = {&float_state_i, 16'b0, float_state_i, 2'b11, 3'b0, was_enabled_q, 3'b0, enabled_q, 3'b0};
        MISA: value_o = ISA;
        MIE: {value_o[DOORBELL_IRQ], value_o[11], value_o[7], value_o[3]} = unmasked_q;
        MTVEC: value_o = {handler_q, 1'b0, vectored_q};
        MSCRATCH: value_o = mscratch_q;
        MEPC: value_o = {mepc_q, 1'b0};
        MCAUSE: value_o = {was_interrupt_q, 26'b0, cause_q};
        MTVAL: value_o = mtval_q;
        MIP: {value_o[DOORBELL_IRQ], value_o[11], value_o[7], value_o[3]} = lines;
        MCYCLE, CYCLE: value_o = cycles[31:0];
        MCYCLE | HIGH, CYCLE | HIGH: value_o = cycles[63:32];
        MINSTRET, INSTRET: value_o = instructions[31:0];
        MINSTRET | HIGH, INSTRET | HIGH: value_o = instructions[63:32];
        TIME: value_o = time_i[31:0];
        TIME | HIGH: value_o = time_i[63:32];
        MHARTID: value_o = word_t'(hart_id_i);
        map_pkg::CSR_TAG: value_o = word_t'(tag_q);
        map_pkg::CSR_STACK_LIMIT: value_o = stack_limit_o;
        map_pkg::CSR_IRQ_VECTOR: value_o = vector_i;
        MSTATUSH, MCOUNTINHIBIT, MVENDORID, MARCHID, MIMPID, MCONFIGPTR: ;
        default: begin
          // Performance counters 3 to 31 and their event selectors exist, and read as zero.
          is_spare_counter = number_i[4:0] >= 5'd3 &&
              (number_i[11:5] == MCOUNTINHIBIT[11:5] || (number_i & ~(HIGH | 12'h1F)) == MHPMCOUNTER);
          {value_o, illegal_o} = {other_value_i, !is_spare_counter && !other_exists_i};
        end
      endcase
      if (writes_i && number_i[11:10] == 2'b11) illegal_o = 1'b1;
    end
  end

  logic  write;
  word_t data;
  assign write  = run_i && writes_i;
  assign data_o = data;

  logic sets_cycle;
  always_comb begin
    data = 'x;
    {sets_cycle, sets_instret_o} = '0;
    if (writes_i) begin
      data           = !operation_i[1] ? operand_i : operation_i[0] ? value_o & ~operand_i : value_o | operand_i;
      sets_cycle     = (number_i & ~HIGH) == MCYCLE;
      sets_instret_o = (number_i & ~HIGH) == MINSTRET;
    end
  end

  logic has_address;
  assign has_address = !trap_is_interrupt_i && !trap_cause_i[3] && trap_cause_i != ILLEGAL;

  always_ff @(posedge clk_i) begin
    if (trap_i) begin
      enabled_q       <= 1'b0;
      was_enabled_q   <= enabled_q;
      mepc_q          <= trap_pc_i[31:1];
      was_interrupt_q <= trap_is_interrupt_i;
      cause_q         <= trap_cause_i;
      mtval_q         <= has_address ? trap_address_i : '0;
      if (trap_is_interrupt_i && trap_cause_i == NON_MASKABLE_IRQ) non_maskable_taken_q <= 1'b1;
    end
    if (mret_i) {was_enabled_q, enabled_q} <= {1'b1, was_enabled_q};
    // A handler that has been given the FPU gets its `mepc` back, so that no handler need save it.
    if (FPU && mret_i && in_shadow_i && cause_q == FLOAT_OWNER) mepc_q <= interrupted_pc_i;
    if (write && !trap_i) begin
      unique case (number_i)
        MSTATUS: {was_enabled_q, enabled_q} <= {data[7], data[3]};
        MIE: unmasked_q <= {data[DOORBELL_IRQ], data[11], data[7], data[3]};
        // A table of vectors is aligned to 64 bytes, so that finding one needs no adder.
        MTVEC: {handler_q, vectored_q} <= {data[31:6], data[0] ? 4'b0 : data[5:2], data[0]};
        MSCRATCH: mscratch_q <= data;
        MEPC: mepc_q <= data[31:1];
        MCAUSE: {was_interrupt_q, cause_q} <= {data[31], data[4:0]};
        MTVAL: mtval_q <= data;
        map_pkg::CSR_TAG: tag_q <= data[7:0];
        map_pkg::CSR_STACK_LIMIT: stack_limit_o <= data;
        default: ;
      endcase
    end
    if (changes_set_i) {stack_limit_o, other_limit_q} <= {other_limit_q, stack_limit_o};
    if (rst_i) begin
      {enabled_q, was_enabled_q, unmasked_q} <= '0;
      {handler_q, vectored_q}                <= '0;
      {was_interrupt_q, cause_q}             <= '0;
      tag_q                                  <= '0;
      {stack_limit_o, other_limit_q}         <= '0;
      non_maskable_taken_q                   <= 1'b0;
    end
  end

  core_counter mcycle (
      .clk_i,
      .rst_i,
      .count_i(tick_i),
      .write_i(run_i && sets_cycle),
      .high_i (number_i[7]),
      .data_i (data),
      .value_o(cycles)
  );

  core_counter minstret (
      .clk_i,
      .rst_i,
      .count_i(retire_i),
      .write_i(run_i && sets_instret_o),
      .high_i (number_i[7]),
      .data_i (data),
      .value_o(instructions)
  );

  assign unmasks_o = mret_i && was_enabled_q;

  logic uses_vector;
  assign uses_vector = vectored_q && trap_is_interrupt_i;
  assign target_o = !trap_i ? {mepc_q, 1'b0} :
                    {handler_q[31:6], uses_vector ? trap_cause_i[3:0] : handler_q[5:2], 2'b00};

  logic [3:0] pending;
  logic       non_maskable;
  assign pending = lines & unmasked_q;
  assign non_maskable = interrupts_i.non_maskable && !non_maskable_taken_q;
  assign wake_o = non_maskable || pending != '0;
  assign interrupt_o = non_maskable || (enabled_q && pending != '0);
  assign interrupt_cause_o = non_maskable ? NON_MASKABLE_IRQ :
                             pending[2] ? EXTERNAL_IRQ : pending[0] ? SOFTWARE_IRQ :
                             pending[3] ? DOORBELL_IRQ : TIMER_IRQ;

  // Code that runs with interrupts masked holds others up, so it outranks every task on the bus.
  // So does code that an interrupt waits for: under `priority`, its last fetch could starve.
  // A task that has masked them itself does so only with `outranks_i`.
  logic in_task_q;  // no trap has come since interrupts were last unmasked
  always_ff @(posedge clk_i) in_task_q <= !rst_i && !trap_i && (in_task_q || enabled_q);
  assign tag_o = (enabled_q || (in_task_q && !outranks_i)) && !wake_o ? tag_q : {7'h7F, &tag_q};

  logic unused;
  assign unused = trap_pc_i[0];

endmodule
