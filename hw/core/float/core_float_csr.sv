// The floating-point unit's state in the CSRs: `fflags`, `frm`, `fcsr`, which is both, and
// `mstatus.FS`. While FS is off, the other three do not exist. Reset turns it off.
//
// `float_owner` lets a kernel switch the f registers lazily, with no instruction in its switch. Every
// context has a stack limit of its own, which the switch writes anyway. While `float_owner` is not 0,
// only the context with that limit may use the unit.
module core_float_csr
  import core_pkg::*;
  import core_float_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    // The execute stage's CSR instruction
    input  logic [11:0] number_i,
    input  logic        write_i,
    input  word_t       data_i,
    output logic        exists_o,
    output word_t       value_o,
    output logic        has_flags_o,
    output logic        has_state_o,  // the flags, or the rounding mode

    input  word_t stack_limit_i,
    output logic  is_owner_o,

    input  flags_t     raise_i,
    input  logic       dirties_i,
    output rounding_t  rounding_o,
    output logic [1:0] state_o      // FS
);

  localparam logic [11:0] FFLAGS = 12'h001, FRM = 12'h002, FCSR = 12'h003, MSTATUS = 12'h300;
  localparam logic [1:0] OFF = 2'd0, DIRTY = 2'd3;

  flags_t flags_q;
  word_t owner_q;
  logic has_owner_q, has_rounding, names_owner;
  assign has_flags_o  = number_i inside {FFLAGS, FCSR};
  assign has_rounding = number_i inside {FRM, FCSR};
  assign has_state_o  = has_flags_o || has_rounding;
  assign names_owner  = number_i == map_pkg::CSR_FLOAT_OWNER;
  assign exists_o     = names_owner || (state_o != OFF && has_state_o);
  assign is_owner_o   = !has_owner_q || owner_q == stack_limit_i;

  always_comb begin
    if (names_owner) value_o = owner_q;
    else if (has_flags_o) value_o = {24'b0, has_rounding ? rounding_o : 3'b0, flags_q};
    else value_o = word_t'(rounding_o);
  end

  always_ff @(posedge clk_i) begin
    flags_q <= flags_q | raise_i;
    if (dirties_i) state_o <= DIRTY;
    if (write_i && number_i == MSTATUS) state_o <= data_i[14:13];
    if (write_i && names_owner) {has_owner_q, owner_q} <= {data_i != '0, data_i};
    if (write_i && state_o != OFF && has_state_o) begin
      state_o <= DIRTY;
      if (has_flags_o) flags_q <= data_i[4:0];
      if (has_rounding) rounding_o <= has_flags_o ? data_i[7:5] : data_i[2:0];
    end
    if (rst_i) {state_o, rounding_o, flags_q, has_owner_q, owner_q} <= '0;
  end

endmodule
