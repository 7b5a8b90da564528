// The core's ports and the records that pass between its stages.
package core_pkg;

  typedef logic [31:0] word_t;
  typedef logic [4:0] register_t;

  // Both memory ports always accept a request and answer it in a later cycle. The core has at most
  // one outstanding on each, and may make the next in the cycle of the reply.
  typedef struct packed {
    logic       valid;
    logic       write;
    logic       lock;   // high from the read of a read-modify-write until its write, or its end
    logic [3:0] lanes;
  } access_t;

  // The bytes of its word that an access covers, by the low bits of `funct3` and then of the address.
  localparam logic [3:0][3:0][3:0] LANES = {16'hFFFF, 16'hFFFF, 16'h8C63, 16'h8421};

  typedef struct packed {
    logic ack;
    logic err;
  } reply_t;

  typedef struct packed {
    logic non_maskable;
    logic doorbell;
    logic external;
    logic timer;
    logic software;
  } interrupts_t;

  // A word of memory, for matching reservations against writes.
  typedef struct packed {
    logic        valid;
    logic [31:2] address;
  } watch_t;

  typedef enum logic [6:0] {
    OP_LOAD     = 7'b0000011,
    OP_MISC_MEM = 7'b0001111,
    OP_IMM      = 7'b0010011,
    OP_AUIPC    = 7'b0010111,
    OP_STORE    = 7'b0100011,
    OP_AMO      = 7'b0101111,
    OP_REG      = 7'b0110011,
    OP_LUI      = 7'b0110111,
    OP_BRANCH   = 7'b1100011,
    OP_JALR     = 7'b1100111,
    OP_JAL      = 7'b1101111,
    OP_SYSTEM   = 7'b1110011
  } opcode_e;

  localparam register_t ZERO = 5'd0, RA = 5'd1, SP = 5'd2;

  // The low bits of `mcause`.
  typedef logic [4:0] cause_t;
  localparam cause_t FETCH_FAULT = 5'd1, ILLEGAL = 5'd2, BREAKPOINT = 5'd3;
  localparam cause_t LOAD_MISALIGNED = 5'd4, LOAD_FAULT = 5'd5;
  localparam cause_t STORE_MISALIGNED = 5'd6, STORE_FAULT = 5'd7, ECALL = 5'd11;
  localparam cause_t STACK_OVERFLOW = cause_t'(map_pkg::CAUSE_STACK_OVERFLOW);
  localparam cause_t FLOAT_OWNER = cause_t'(map_pkg::CAUSE_FLOAT_OWNER);
  localparam cause_t SOFTWARE_IRQ = 5'd3, TIMER_IRQ = 5'd7, EXTERNAL_IRQ = 5'd11;
  localparam cause_t DOORBELL_IRQ = cause_t'(map_pkg::CAUSE_DOORBELL);
  localparam cause_t NON_MASKABLE_IRQ = cause_t'(map_pkg::CAUSE_WATCHDOG);

  // Where the execute stage's result comes from.
  typedef enum logic [3:0] {
    UNIT_ADD,
    UNIT_LOGIC,
    UNIT_SHIFT,
    UNIT_COMPARE,
    UNIT_MULTIPLY,
    UNIT_MULTIPLY_HIGH,
    UNIT_DIVIDE,
    UNIT_CSR,
    UNIT_SELECT,
    UNIT_COUNT,
    UNIT_BYTES
  } unit_e;

  // Encoded as the low bits of `funct3`. The unused code, LOGIC_PASS, passes operand `a` through.
  typedef enum logic [1:0] {
    LOGIC_XOR,
    LOGIC_PASS,
    LOGIC_OR,
    LOGIC_AND
  } logic_e;

  // What UNIT_COUNT and UNIT_BYTES do. The decoder puts these in the place of `funct3`.
  typedef enum logic [1:0] {
    COUNT_LEADING,
    COUNT_TRAILING,
    COUNT_ONES
  } count_e;

  typedef enum logic [2:0] {
    BYTES_SIGN_8  = 3'b000,
    BYTES_SIGN_16 = 3'b001,
    BYTES_REVERSE = 3'b010,
    BYTES_OR      = 3'b011,
    BYTES_ZERO_16 = 3'b101
  } bytes_e;

  typedef enum logic [2:0] {
    ATOMIC_NONE,
    ATOMIC_CONDITIONAL,
    ATOMIC_SWAP,
    ATOMIC_ALU,
    ATOMIC_MIN,
    ATOMIC_MAX,
    ATOMIC_COMPARE
  } atomic_e;

  typedef enum logic [1:0] {
    EXCEPTION_FETCH,
    EXCEPTION_ILLEGAL,
    EXCEPTION_BREAKPOINT,
    EXCEPTION_ECALL
  } exception_e;

  // Where the operands come from. The register file is read before the rest is decoded, so `rs1`
  // and `rs2` name a register even where the instruction uses none.
  typedef struct packed {
    register_t rs1;
    register_t rs2;
    logic      rs2_is_other;    // it is read from the register set that is not in use
    logic      skips_rs1;       // take zero in place of `rs1`
    logic      a_is_pc;
    logic      base_is_pc;
    logic      b_is_immediate;  // otherwise `b` is `rs2`
    logic      tests_zero;      // `beqz` or `bnez`
    logic      drain;           // the instruction before must retire first
  } sources_t;

  // What the execute stage does. With `exception`, only `kind` counts.
  typedef struct packed {
    register_t  rd;
    logic [2:0] funct3;
    unit_e      unit;
    logic_e     logic_op;
    logic       alternate;    // subtract, invert `b`, or shift in the sign
    logic       rotates;
    logic [1:0] scale;        // a sum takes `a` shifted left by this much
    logic       is_unsigned;  // for comparisons
    logic       load;
    logic       store;
    logic       reserve;
    atomic_e    atomic;
    logic       branch;
    logic       predicted;    // fetch took the branch already
    logic       jump;         // to base + offset
    logic       mret;
    logic       sleep;
    logic       on_reservation;  // `wrs.nto`: losing the reservation ends the sleep too
    logic       writes_csr;
    logic       moves_stack;
    logic       is_float;     // the floating-point unit has the result, or the data to store
    logic       exception;
    exception_e kind;
  } control_t;

  // What the floating-point unit makes of the execute stage's instruction. All zeros without one.
  typedef struct packed {
    logic  waiting;     // for an f register, or for `fflags`
    logic  traps;       // it is illegal, or:
    logic  is_foreign;  // the unit's state is another context's
    logic  finished;
    word_t result;      // for an integer register
    word_t store_data;
  } float_status_t;

  // What the memory stage does.
  typedef struct packed {
    logic       valid;
    logic       retires;         // false for the read half of an atomic
    logic       counts;          // adds one to `minstret`
    register_t  rd;
    logic [2:0] funct3;
    logic       memory;          // a reply is due
    logic       load;
    logic       faults_as_load;  // false for an atomic's read, which faults as a store
    logic       reserve;
    logic       moves_stack;
    logic       wraps_stack;     // a `sub` takes 2 GiB or more from `sp`
    logic       slept;
    logic       late_branch;     // it tests the load before it, and went the predicted way unchecked
    logic       expects_zero;    // of that load, by the prediction
    logic       trap;
    logic       is_interrupt;
    cause_t     cause;           // of the trap
  } completion_t;

endpackage
