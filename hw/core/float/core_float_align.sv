// The first stage of the arithmetic: multiplies, and moves the addend to its place beside the product.
// `terms_o` follows a cycle with `enable_i`, and then stays.
//
// Everything that rounds is a case of product + addend. An addition multiplies by one. A quotient, a
// root or an integer stands in for the product. An absent addend is a zero, and since a zero has the
// least exponent, the window never lies below the subnormals: no later stage has to shift right.
module core_float_align
  import core_pkg::*;
  import core_float_pkg::*;
(
    input logic clk_i,
    input logic enable_i,

    input operation_e operation_i,
    input rounding_t  rounding_i,
    input logic       is_unsigned_i,
    input logic       product_sign_i,
    input logic       addend_sign_i,
    input logic       product_is_zero_i,
    input magnitude_t a_i,
    input magnitude_t b_i,
    input magnitude_t c_i,
    input word_t      integer_i,

    input logic [26:0] quotient_i,           // or root; its top bit is the unit, and its last is sticky
    input exponent_t   quotient_exponent_i,

    output terms_t terms_o
);

  localparam magnitude_t NOTHING = {exponent_t'(1), 24'h0}, ONE = {exponent_t'(BIAS), 24'h80_0000};
  localparam int ADDEND_AT = WINDOW - 24;
  // From the sum of two biased exponents to that of the window's top bit.
  localparam exponent_t TO_TOP = exponent_t'(WINDOW - 1 - PRODUCT_AT - PRODUCT_UNIT - BIAS);

  always_ff @(posedge clk_i) begin
    if (enable_i) begin : align
      automatic logic is_negative = integer_i[31] && !is_unsigned_i;
      automatic magnitude_t b = operation_i inside {FLOAT_MULTIPLY, FLOAT_FUSED} ? b_i : ONE;
      automatic magnitude_t c = NOTHING;
      automatic logic sign = product_sign_i;
      automatic logic subtracts = 1'b0;
      automatic product_t product = product_t'(a_i.significand) * product_t'(b.significand);
      automatic exponent_t a_exponent = a_i.exponent;
      automatic exponent_t top, distance;
      automatic logic addend_leads;
      automatic logic [6:0] shift;
      automatic logic [WINDOW-2:0] addend;

      unique case (operation_i)
        FLOAT_ADD, FLOAT_FUSED: {c, subtracts} = {c_i, addend_sign_i != product_sign_i};
        FLOAT_DIVIDE, FLOAT_ROOT: {product, a_exponent} = {1'b0, quotient_i, 20'b0, quotient_exponent_i};
        FLOAT_FROM_INTEGER: begin
          // A negative integer is its bits, read without a sign, less 2^32.
          {product, a_exponent} = {product_t'(integer_i), exponent_t'(BIAS + PRODUCT_UNIT)};
          {sign, subtracts}     = {1'b0, is_negative};
          c                     = {exponent_t'(BIAS + 32), is_negative, 23'b0};
        end
        // This puts the unit at bit 2, above one bit for a half and the sticky one.
        FLOAT_TO_INTEGER: {c, a_exponent} = {c_i, exponent_t'(BIAS + PRODUCT_UNIT + PRODUCT_AT - 2)};
        default: ;
      endcase

      top          = a_exponent + b.exponent + TO_TOP;
      distance     = top - c.exponent;
      addend_leads = distance < 0 || product_is_zero_i;
      // From 96 on, all of the addend is in the sticky bit.
      shift        = addend_leads ? '0 : {distance[6:5] | {2{distance[8:7] != '0}}, distance[4:0]};
      addend       = {c.significand, (ADDEND_AT - 1)'(0)};

      terms_o <= '{
          product: product,
          addend: {addend >> shift, (addend & ~({(WINDOW - 1) {1'b1}} << shift)) != '0},
          sign: sign,
          subtracts: subtracts,
          exponent: addend_leads ? c.exponent[8:0] : top[8:0],
          rounding: rounding_i
      };
    end
  end

endmodule
