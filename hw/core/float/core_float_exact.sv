// All that takes no rounding: comparing, classifying, moving, and the arithmetic's NaNs and
// infinities. Combinational. Without `enable_i` the outputs are unknown, which costs no logic and
// lets a simulator skip the work.
module core_float_exact
  import core_pkg::*;
  import core_float_pkg::*;
(
    input logic       enable_i,
    input operation_e operation_i,
    input logic [1:0] variant_i,       // the low bits of `funct3`
    input logic       product_sign_i,
    input logic       addend_sign_i,
    input float_t     a_i,
    input float_t     b_i,
    input float_t     c_i,
    input word_t      integer_i,

    output exact_t float_o,           // its flags are also those of a comparison
    output word_t  integer_o,
    output logic   product_is_zero_o
);

  class_t a, b, c;
  logic unordered, both_zero, same, below;  // in the order that has -0 below +0
  logic is_nan, is_infinite, sign;

  always_comb begin
    {float_o, integer_o, product_is_zero_o} = 'x;
    {a, b, c, unordered, both_zero, same, below, is_nan, is_infinite, sign} = 'x;
    if (enable_i) begin
      a = class_of(a_i.implicit, a_i[30:0]);
      b = operation_i inside {FLOAT_ADD, FLOAT_ROOT} ? '0 : class_of(b_i.implicit, b_i[30:0]);
      c = operation_i inside {FLOAT_ADD, FLOAT_FUSED} ? class_of(c_i.implicit, c_i[30:0]) : '0;

      unordered = a.nan || b.nan;
      both_zero = a.zero && b.zero;
      same      = a_i[31:0] == b_i[31:0];
      below     = a_i.sign != b_i.sign ? a_i.sign : !same && (a_i[30:0] < b_i[30:0]) != a_i.sign;

      {float_o.valid, float_o.invalid, float_o.divide_by_zero, product_is_zero_o} = '0;
      {is_nan, is_infinite, sign} = {2'b00, product_sign_i};

      unique case (operation_i)
        FLOAT_ADD, FLOAT_MULTIPLY, FLOAT_FUSED: begin
          product_is_zero_o = a.zero || b.zero;
          is_infinite       = a.infinite || b.infinite || c.infinite;
          if (c.infinite) sign = addend_sign_i;
          // Infinity times zero is invalid even if the addend is a quiet NaN.
          float_o.invalid = a.signaling || b.signaling || c.signaling ||
              ((a.infinite || b.infinite) && !unordered && (product_is_zero_o || sign != product_sign_i));
          is_nan        = unordered || c.nan || float_o.invalid;
          float_o.valid = is_nan || is_infinite;
        end
        FLOAT_DIVIDE: begin
          is_infinite            = a.infinite || b.zero;
          float_o.invalid        = a.signaling || b.signaling || both_zero || (a.infinite && b.infinite);
          is_nan                 = unordered || float_o.invalid;
          float_o.divide_by_zero = b.zero && !is_nan && !a.infinite;
          float_o.valid          = is_nan || is_infinite || a.zero || b.infinite;
        end
        FLOAT_ROOT: begin
          is_infinite     = a.infinite;
          float_o.invalid = a.signaling || (a_i.sign && !a.zero && !a.nan);
          is_nan          = a.nan || float_o.invalid;
          float_o.valid   = is_nan || is_infinite || a.zero;
        end
        FLOAT_MIN_MAX: {float_o.valid, is_nan, float_o.invalid} = {1'b1, a.nan && b.nan, a.signaling || b.signaling};
        FLOAT_COMPARE: float_o.invalid = variant_i[1] ? a.signaling || b.signaling : unordered;
        FLOAT_SIGN, FLOAT_MOVE_IN: float_o.valid = 1'b1;
        default: ;
      endcase

      unique case (operation_i)
        FLOAT_SIGN:    float_o.value = {b_i.sign != (variant_i[1] ? a_i.sign : variant_i[0]), a_i[30:0]};
        FLOAT_MIN_MAX: float_o.value = b.nan || (!a.nan && below != variant_i[0]) ? a_i[31:0] : b_i[31:0];
        FLOAT_MOVE_IN: float_o.value = integer_i;
        default:       float_o.value = {sign, is_infinite ? INFINITY : 31'b0};
      endcase
      if (is_nan) float_o.value = CANONICAL_NAN;

      unique case (operation_i)
        // `fle`, `flt` and `feq` are variants 0, 1 and 2.
        FLOAT_COMPARE: integer_o = word_t'(!unordered && (same || both_zero ? !variant_i[0] : below && !variant_i[1]));
        FLOAT_CLASSIFY: begin
          integer_o = {22'b0, a.nan && !a.signaling, a.signaling, 8'b0};
          if (a_i.sign) integer_o[3:0] = {a.zero, !a_i.implicit && !a.zero, a_i.implicit && a_i.exponent != '1, a.infinite};
          else integer_o[7:4] = {a.infinite, a_i.implicit && a_i.exponent != '1, !a_i.implicit && !a.zero, a.zero};
        end
        default: integer_o = a_i[31:0];
      endcase
    end
  end

  logic unused;
  assign unused = ^{c.zero, c_i.sign};

endmodule
