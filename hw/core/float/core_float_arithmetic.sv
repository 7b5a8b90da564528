// The F extension's operations, on operands that stay steady from `run_i` until `finished_o`.
//
// Most finish in their first cycle, a conversion to an integer in its second, and a division or root
// in its 16th. Until then they have no effect, and dropping `run_i` abandons them. A result for an
// integer register comes with `finished_o`. One for an f register passes two more stages, which the
// caller moves on. No time depends on the operands.
module core_float_arithmetic
  import core_pkg::*;
  import core_float_pkg::*;
(
    input logic clk_i,

    // The first stage
    input  float_control_t control_i,
    input  logic           run_i,
    input  rounding_t      rounding_i,
    input  float_t         a_i,
    input  float_t         b_i,
    input  float_t         c_i,
    input  word_t          integer_i,
    output logic           finished_o,
    output word_t          integer_o,
    output flags_t         integer_flags_o,

    // The second
    input logic  second_i,  // its instruction moves on
    input logic  loads_i,
    input word_t loaded_i,

    // The third
    input  logic   third_i,  // it has an instruction
    output word_t  float_o,
    output flags_t float_flags_o
);

  operation_e operation;
  logic divides, converts, product_sign, addend_sign;
  assign operation = control_i.operation;
  assign divides   = operation inside {FLOAT_DIVIDE, FLOAT_ROOT};
  assign converts  = operation == FLOAT_TO_INTEGER;
  assign product_sign = a_i.sign ^ (b_i.sign && control_i.reads_b) ^ control_i.negates_product;
  assign addend_sign  = c_i.sign ^ control_i.negates_addend;

  exact_t exact, second_exact_q, third_exact_q;
  word_t exact_integer;
  logic product_is_zero;

  core_float_exact exact_results (
      .enable_i         (control_i.valid),
      .operation_i      (operation),
      .variant_i        (control_i.funct3[1:0]),
      .product_sign_i   (product_sign),
      .addend_sign_i    (addend_sign),
      .a_i,
      .b_i,
      .c_i,
      .integer_i,
      .float_o          (exact),
      .integer_o        (exact_integer),
      .product_is_zero_o(product_is_zero)
  );

  magnitude_t a, b, c;
  assign a = magnitude_of(a_i.implicit, a_i[30:0]);
  assign b = magnitude_of(b_i.implicit, b_i[30:0]);
  assign c = magnitude_of(c_i.implicit, c_i[30:0]);

  logic divided;
  logic [26:0] quotient;
  exponent_t quotient_exponent;

  core_float_divide divide (
      .clk_i,
      .run_i     (run_i && divides),
      .is_root_i (operation == FLOAT_ROOT),
      .a_i       (a),
      .b_i       (b),
      .done_o    (divided),
      .quotient_o(quotient),
      .exponent_o(quotient_exponent)
  );

  terms_t terms;

  core_float_align align (
      .clk_i,
      .enable_i           (control_i.valid),
      .operation_i        (operation),
      .rounding_i,
      .is_unsigned_i      (control_i.is_unsigned),
      .product_sign_i     (product_sign),
      .addend_sign_i      (addend_sign),
      .product_is_zero_i  (product_is_zero),
      .a_i                (a),
      .b_i                (b),
      .c_i                (c),
      .integer_i,
      .quotient_i         (quotient),
      .quotient_exponent_i(quotient_exponent),
      .terms_o            (terms)
  );

  logic aligned_q;  // a conversion is in its second cycle
  word_t converted;
  flags_t conversion_flags;

  core_float_to_integer to_integer (
      .enable_i     (aligned_q),
      .operand_i    (c_i),
      .aligned_i    (terms.addend[33:0]),
      .rounding_i   (terms.rounding),
      .is_unsigned_i(control_i.is_unsigned),
      .result_o     (converted),
      .flags_o      (conversion_flags)
  );

  assign finished_o      = divides ? divided : !converts || aligned_q;
  assign integer_o       = converts ? converted : exact_integer;
  assign integer_flags_o = converts ? conversion_flags : '{invalid: exact.invalid, default: 1'b0};

  sum_t sum;

  core_float_add add (
      .clk_i,
      .enable_i(second_i),
      .terms_i (terms),
      .sum_o   (sum)
  );

  always_ff @(posedge clk_i) begin
    aligned_q <= run_i && converts && !aligned_q;
    if (control_i.valid) second_exact_q <= exact;
    if (second_i) third_exact_q <= loads_i ? '{valid: 1'b1, value: loaded_i, default: 1'b0} : second_exact_q;
  end

  word_t rounded;
  flags_t rounding_flags;

  core_float_round round (
      .enable_i(third_i),
      .sum_i   (sum),
      .result_o(rounded),
      .flags_o (rounding_flags)
  );

  assign float_o = third_exact_q.valid ? third_exact_q.value : rounded;
  assign float_flags_o = !third_exact_q.valid ? rounding_flags :
      '{invalid: third_exact_q.invalid, divide_by_zero: third_exact_q.divide_by_zero, default: 1'b0};

  logic unused;
  assign unused = ^control_i;

endmodule
