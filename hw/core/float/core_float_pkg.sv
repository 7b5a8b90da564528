// The floating-point unit's formats, and the records that pass between its stages.
// verilator lint_off UNUSEDPARAM
package core_float_pkg;
  import core_pkg::*;

  // An IEEE 754 single as an f register holds it. Its implicit bit is stored too, which takes the
  // test for a subnormal off the path into the multiplier.
  typedef struct packed {
    logic        implicit;
    logic        sign;
    logic [7:0]  exponent;
    logic [22:0] fraction;
  } float_t;

  typedef logic [23:0] significand_t;
  typedef logic signed [9:0] exponent_t;  // biased, with room to overflow and underflow

  typedef struct packed {
    exponent_t    exponent;
    significand_t significand;
  } magnitude_t;

  localparam int BIAS = 127;
  localparam logic [30:0] INFINITY = 31'h7F80_0000, LARGEST = 31'h7F7F_FFFF;
  localparam word_t CANONICAL_NAN = 32'h7FC0_0000;

  typedef struct packed {
    logic zero;
    logic infinite;
    logic nan;
    logic signaling;
  } class_t;

  // As in `fflags`.
  typedef struct packed {
    logic invalid;
    logic divide_by_zero;
    logic overflow;
    logic underflow;
    logic inexact;
  } flags_t;

  // As in `frm`.
  typedef logic [2:0] rounding_t;
  localparam rounding_t NEAREST_EVEN = 3'd0, TOWARD_ZERO = 3'd1, DOWN = 3'd2, UP = 3'd3, NEAREST_AWAY = 3'd4;
  localparam rounding_t DYNAMIC = 3'd7;

  typedef enum logic [3:0] {
    FLOAT_ADD,
    FLOAT_MULTIPLY,
    FLOAT_FUSED,
    FLOAT_DIVIDE,
    FLOAT_ROOT,
    FLOAT_FROM_INTEGER,
    FLOAT_TO_INTEGER,
    FLOAT_SIGN,
    FLOAT_MIN_MAX,
    FLOAT_COMPARE,
    FLOAT_CLASSIFY,
    FLOAT_MOVE_IN,
    FLOAT_MOVE_OUT,
    FLOAT_LOAD,
    FLOAT_STORE
  } operation_e;

  // A decoded instruction. Its operands are those of a * b + c, so an addition has its second in c,
  // and so has a conversion to an integer its only one.
  typedef struct packed {
    logic       valid;            // the instruction is one of the F extension's; if not, nothing else counts
    operation_e operation;
    logic [2:0] funct3;
    logic       rounds;           // `funct3` is a rounding mode
    logic       negates_product;
    logic       negates_addend;
    logic       is_unsigned;
    register_t  a;
    register_t  b;
    register_t  c;
    logic       reads_a;
    logic       reads_b;
    logic       reads_c;
    register_t  rd;
    logic       writes;           // to the f register `rd`
  } float_control_t;

  // Every rounded result is first formed in a fixed-point window:
  //
  //   76 .. 53   52 51   50 .. 3    2 1     0
  //   addend     gap     product    guard   sticky
  //
  // The addend starts at the top and moves right to its place. Where it would have to move left, the
  // product is under a quarter of its last bit, and rounds alike however much smaller it is.
  localparam int WINDOW = 77, PRODUCT_AT = 3;
  localparam int PRODUCT_UNIT = 46;  // the product's bit that is 1.0 * 1.0
  typedef logic [WINDOW-1:0] window_t;
  typedef logic [47:0] product_t;

  // A result that needs no rounding: a NaN, an infinity, or an operand that is passed on.
  typedef struct packed {
    logic  valid;
    word_t value;
    logic  invalid;
    logic  divide_by_zero;
  } exact_t;

  // From the first stage to the second.
  typedef struct packed {
    product_t   product;
    window_t    addend;
    logic       sign;       // the product's
    logic       subtracts;
    logic [8:0] exponent;   // of the window's top bit; at least 1
    rounding_t  rounding;
  } terms_t;

  // From the second stage to the third.
  typedef struct packed {
    window_t    magnitude;
    logic [6:0] shift;      // to the left, which normalises it as far as the exponent allows
    logic       sign;
    logic [8:0] exponent;   // before the shift
    rounding_t  rounding;
  } sum_t;

  function automatic float_t float_of(word_t bits);
    return {bits[30:23] != '0, bits};
  endfunction

  function automatic class_t class_of(logic implicit, logic [30:0] bits);
    logic is_special, has_fraction;
    is_special   = bits[30:23] == '1;
    has_fraction = bits[22:0] != '0;
    return '{
        zero: !implicit && !has_fraction,
        infinite: is_special && !has_fraction,
        nan: is_special && has_fraction,
        signaling: is_special && has_fraction && !bits[22]
    };
  endfunction

  // A subnormal's exponent field is 0, and stands for 1.
  function automatic magnitude_t magnitude_of(logic implicit, logic [30:0] bits);
    return {2'b00, bits[30:24], bits[23] || !implicit, implicit, bits[22:0]};
  endfunction

  // Whether a magnitude whose last kept bit is `odd` goes up, given the next bit and any after that.
  function automatic logic rounds_up(rounding_t rounding, logic sign, logic odd, logic half, logic sticky);
    unique case (rounding)
      NEAREST_EVEN: return half && (odd || sticky);
      TOWARD_ZERO:  return 1'b0;
      DOWN:         return sign && (half || sticky);
      UP:           return !sign && (half || sticky);
      default:      return half;
    endcase
  endfunction

  // Leading zeros, by a tree of groups that double in size. For no ones at all the count is 31.
  function automatic logic [4:0] leading_zeros(word_t bits);
    logic [7:0] nibbles;  // which have a one
    logic [7:0][1:0] within_nibble;
    logic [1:0][3:0] within_half;
    for (int n = 0; n < 8; n++) begin
      nibbles[n]       = bits[4*n+:4] != '0;
      within_nibble[n] = bits[4*n+2+:2] != '0 ? {1'b0, !bits[4*n+3]} : {1'b1, !bits[4*n+1]};
    end
    for (int h = 0; h < 2; h++) begin
      if (nibbles[4*h+2+:2] != '0) begin
        within_half[h] = nibbles[4*h+3] ? {2'd0, within_nibble[4*h+3]} : {2'd1, within_nibble[4*h+2]};
      end else within_half[h] = nibbles[4*h+1] ? {2'd2, within_nibble[4*h+1]} : {2'd3, within_nibble[4*h]};
    end
    return nibbles[7:4] != '0 ? {1'b0, within_half[1]} : {1'b1, within_half[0]};
  endfunction

endpackage
// verilator lint_on UNUSEDPARAM
