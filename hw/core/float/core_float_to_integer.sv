// Rounds a float to an integer, once `core_float_align` has moved it to its place. Combinational.
// Without `enable_i` the outputs are unknown, which costs no logic and lets a simulator skip the work.
module core_float_to_integer
  import core_pkg::*;
  import core_float_pkg::*;
(
    input  logic        enable_i,
    input  float_t      operand_i,
    input  logic [33:0] aligned_i,      // the whole part, a half, and a sticky bit
    input  rounding_t   rounding_i,
    input  logic        is_unsigned_i,
    output word_t       result_o,
    output flags_t      flags_o
);

  localparam logic [30:0] TWO_TO_31 = 31'h4F00_0000;

  class_t kind;
  logic sign, goes_up, is_too_large, saturates_low;

  always_comb begin
    {result_o, flags_o, kind, sign, goes_up, is_too_large, saturates_low} = 'x;
    if (enable_i) begin
      kind    = class_of(operand_i.implicit, operand_i[30:0]);
      sign    = operand_i.sign;
      goes_up = rounds_up(rounding_i, sign, aligned_i[2], aligned_i[1], aligned_i[0]);

      // Floats near 2^31 and 2^32 are whole, so rounding crosses a limit only from 0 to -1.
      if (!is_unsigned_i) is_too_large = operand_i.exponent >= 8'(BIAS + 31) && operand_i[31:0] != {1'b1, TWO_TO_31};
      else if (sign) is_too_large = operand_i.exponent >= 8'(BIAS) || goes_up;
      else is_too_large = operand_i.exponent >= 8'(BIAS + 32);

      saturates_low = sign && !kind.nan;
      if (is_too_large) result_o = {saturates_low != is_unsigned_i, {31{!saturates_low}}};
      else result_o = (aligned_i[33:2] ^ {32{sign}}) + word_t'(goes_up != sign);

      flags_o         = '0;
      flags_o.invalid = is_too_large;
      flags_o.inexact = !is_too_large && aligned_i[1:0] != '0;
    end
  end

  logic unused;
  assign unused = ^kind;

endmodule
