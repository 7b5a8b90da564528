// The Debug Module's abstract command, Access Register, and its Program Buffer of two words.
//
// Both are instructions that the halted core runs one at a time. `data0` travels with each, in the
// core's `dscratch0`. For a CSR or an f register, s0 and `data0` change places before and after the
// access, so that nothing else needs saving. An f register is there only while `mstatus.FS` is on.
// The buffer has no address: jumps and `auipc` in it are illegal.
module debug_command
  import core_pkg::*;
  import core_debug_pkg::*;
  import debug_pkg::*;
#(
    parameter logic FPU = 1'b0
) (
    input logic clk_i,
    input logic rst_i,

    input  dmi_t  dmi_i,
    output word_t dmi_data_o,  // zero for another module's register
    output logic  busy_o,

    // The selected core
    input  debug_status_t status_i,
    output logic          inject_o,
    output word_t         instruction_o,
    output word_t         data_o
);

  localparam logic [11:0] DSCRATCH0 = 12'h7B2;
  localparam register_t S0 = 5'd8;
  localparam logic [2:0] CSRRW = 3'b001, CSRRS = 3'b010;
  localparam word_t FMV_X_W = 32'hE000_0053, FMV_W_X = 32'hF000_0053;
  localparam logic [15:0] C_NOP = 16'h0001;
  localparam logic [2:0] NONE = 3'd0, BUSY = 3'd1, NOT_SUPPORTED = 3'd2, EXCEPTION = 3'd3, NOT_HALTED = 3'd4;

  typedef struct packed {
    logic [8:0]  cmdtype;  // and the reserved bit below it
    logic [2:0]  aarsize;
    logic        aarpostincrement;
    logic        postexec;
    logic        transfer;
    logic        write;
    logic [15:0] regno;
  } command_t;

  typedef enum logic [2:0] {
    IDLE,
    CHECK,
    SWAP_IN,
    ACCESS,
    SWAP_OUT,
    PROGRAM
  } state_e;

  state_e state_q;
  command_t command_q;
  logic [1:0][31:0] program_q;
  logic [2:0] parcel_q;  // the place in the buffer, in half-words
  logic [2:0] error_q;
  logic [2:0] automatic_q;  // `abstractauto`, for progbuf1, progbuf0 and data0
  logic sent_q;  // this state's instruction has been sent to the core

  assign busy_o = state_q != IDLE;

  always_comb begin
    unique case (dmi_i.address)
      DATA0:        dmi_data_o = data_o;
      ABSTRACTCS:   dmi_data_o = {8'd2, 11'b0, busy_o, 1'b0, error_q, 8'd1};
      ABSTRACTAUTO: dmi_data_o = {14'b0, automatic_q[2:1], 15'b0, automatic_q[0]};
      PROGBUF0:     dmi_data_o = program_q[0];
      PROGBUF1:     dmi_data_o = program_q[1];
      default:      dmi_data_o = '0;
    endcase
  end

  logic is_csr, is_gpr, is_fpr, swaps, is_supported;
  assign is_csr = command_q.regno[15:12] == '0;
  assign is_gpr = command_q.regno[15:5] == 11'h080;
  assign is_fpr = FPU && command_q.regno[15:5] == 11'h081;
  assign swaps  = is_csr || is_fpr;
  assign is_supported = command_q.cmdtype == '0 && !command_q.aarpostincrement &&
      (!command_q.transfer || command_q.aarsize == 3'd2);

  logic [79:0] padded;
  word_t listed;
  logic is_long, needs_pc;
  assign padded  = {16'b0, program_q};
  assign listed  = padded[16*parcel_q[1:0]+:32];
  assign is_long = listed[1:0] == 2'b11;

  always_comb begin
    unique case (listed[1:0])
      2'b00: needs_pc = 1'b0;
      2'b01: needs_pc = listed[14:13] == 2'b01 || listed[15:14] == 2'b11;
      2'b10: needs_pc = listed[15:13] == 3'b100 && listed[11:7] != ZERO && listed[6:2] == ZERO;
      2'b11: needs_pc = listed[6:0] inside {OP_AUIPC, OP_BRANCH, OP_JAL, OP_JALR};
    endcase
  end

  function automatic word_t move(logic [11:0] csr, logic to_csr, register_t register);
    return {csr, to_csr ? {register, CSRRW, ZERO} : {ZERO, CSRRS, register}, OP_SYSTEM};
  endfunction

  word_t instruction;
  always_comb begin
    if (state_q == PROGRAM) instruction = {is_long ? listed[31:16] : C_NOP, listed[15:0]};
    else if (state_q != ACCESS) instruction = {DSCRATCH0, S0, CSRRW, S0, OP_SYSTEM};
    else if (is_csr) instruction = move(command_q.regno[11:0], command_q.write, S0);
    else if (is_fpr && command_q.write) instruction = FMV_W_X | word_t'({S0, 3'b0, command_q.regno[4:0], 7'b0});
    else if (is_fpr) instruction = FMV_X_W | word_t'({command_q.regno[4:0], 3'b0, S0, 7'b0});
    else instruction = move(DSCRATCH0, !command_q.write, command_q.regno[4:0]);
  end

  logic [2:0] touches;  // which of those three registers the present access is to
  logic commands, disturbs;
  assign touches = dmi_i.read || dmi_i.write ?
      {dmi_i.address == PROGBUF1, dmi_i.address == PROGBUF0, dmi_i.address == DATA0} : '0;
  assign commands = dmi_i.write && dmi_i.address == COMMAND;
  assign disturbs = commands || touches != '0 || (dmi_i.write && dmi_i.address inside {ABSTRACTCS, ABSTRACTAUTO});

  state_e after_transfer, state_d;
  logic [2:0] failure;
  logic sends;
  assign after_transfer = command_q.postexec && error_q != EXCEPTION ? PROGRAM : IDLE;

  always_comb begin
    {state_d, failure, sends} = {state_q, NONE, 1'b0};
    if (state_q == IDLE) begin
      if (error_q == NONE && (commands || (touches & automatic_q) != '0)) state_d = CHECK;
    end else if (!is_supported || !status_i.halted) begin
      {state_d, failure} = {IDLE, is_supported ? NOT_HALTED : NOT_SUPPORTED};
    end else if (state_q == CHECK) begin
      if (!command_q.transfer) state_d = after_transfer;
      else if (swaps || is_gpr) state_d = swaps ? SWAP_IN : ACCESS;
      else {state_d, failure} = {IDLE, EXCEPTION};
    end else if (!sent_q) begin
      if (state_q == PROGRAM && parcel_q[2]) state_d = IDLE;  // the implicit `ebreak`
      else if (state_q == PROGRAM && needs_pc) {state_d, failure} = {IDLE, EXCEPTION};
      else sends = 1'b1;
    end else if (status_i.done) begin
      if (status_i.outcome inside {INJECTED_STORE_FAULT, INJECTED_EXCEPTION}) failure = EXCEPTION;
      unique case (state_q)
        SWAP_IN:  state_d = ACCESS;
        ACCESS:   state_d = swaps ? SWAP_OUT : after_transfer;
        SWAP_OUT: state_d = after_transfer;
        default:  state_d = status_i.outcome == INJECTED_RETIRED ? PROGRAM : IDLE;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    state_q  <= state_d;
    inject_o <= sends;
    sent_q   <= sends || (sent_q && busy_o && !status_i.done);
    if (sends) instruction_o <= instruction;
    if (state_q != PROGRAM) parcel_q <= '0;
    else if (sends) parcel_q <= parcel_q + (is_long ? 3'd2 : 3'd1);
    if (status_i.done && (state_q inside {SWAP_IN, SWAP_OUT} || (state_q == ACCESS && is_gpr))) data_o <= status_i.data;

    if (error_q == NONE) error_q <= busy_o && disturbs ? BUSY : failure;
    if (dmi_i.write && !busy_o) begin
      unique case (dmi_i.address)
        DATA0:        data_o <= dmi_i.data;
        ABSTRACTCS:   error_q <= error_q & ~dmi_i.data[10:8];
        COMMAND:      if (error_q == NONE) command_q <= dmi_i.data;
        ABSTRACTAUTO: automatic_q <= {dmi_i.data[17:16], dmi_i.data[0]};
        PROGBUF0:     program_q[0] <= dmi_i.data;
        PROGBUF1:     program_q[1] <= dmi_i.data;
        default:      ;
      endcase
    end

    if (rst_i) begin
      state_q <= IDLE;
      {command_q, program_q, data_o, error_q, automatic_q, inject_o} <= '0;
    end
  end

endmodule
