// The digits of a / b or of the root of a, two a cycle. `done_o` comes in the 16th cycle of `run_i`,
// whatever the operands. For a zero, an infinity or a NaN the outputs mean nothing.
//
// The operands stay steady while `run_i` is high. Dropping it abandons the work, which is how an
// interrupt gets in at once.
//
// Both are restoring recurrences. With the digits so far q, and w the weight of the next, that digit
// is 1 if the remainder holds b (division) or 2q + w (root, since (q + w)^2 - q^2 = w (2q + w)). The
// remainder doubles at each step in place of the factor w.
module core_float_divide
  import core_float_pkg::*;
(
    input logic       clk_i,
    input logic       run_i,
    input logic       is_root_i,
    input magnitude_t a_i,
    input magnitude_t b_i,

    output logic        done_o,
    output logic [26:0] quotient_o,  // its top bit is the unit, and its last is sticky
    output exponent_t   exponent_o
);

  localparam int DIGITS = 26, STEPS = DIGITS / 2;
  typedef logic [DIGITS-1:0] digits_t;
  typedef logic [DIGITS+1:0] remainder_t;  // under 8

  // The first two cycles normalise b and then a. After them, one bit of `step_q` is set.
  logic has_divisor_q, has_dividend_q;
  logic [STEPS-1:0] step_q;
  significand_t divisor_q;
  exponent_t divisor_exponent_q, dividend_exponent_q;
  remainder_t remainder_q;
  digits_t digits_q;

  assign quotient_o = {digits_q, remainder_q != '0};

  always_ff @(posedge clk_i) begin
    {has_divisor_q, has_dividend_q, done_o} <= '0;
    if (run_i && !done_o) {has_divisor_q, has_dividend_q, done_o} <= {1'b1, has_divisor_q, has_dividend_q && step_q[0]};

    if (run_i && !has_dividend_q) begin : normalise
      automatic magnitude_t operand = has_divisor_q ? a_i : b_i;
      automatic logic [4:0] zeros = leading_zeros({operand.significand, 8'b0});
      automatic significand_t significand = operand.significand << zeros;
      automatic exponent_t exponent = operand.exponent - exponent_t'(zeros);
      if (!has_divisor_q) {divisor_q, divisor_exponent_q} <= {significand, exponent};
      dividend_exponent_q <= exponent;
      // A root halves the exponent, so an odd one lends the significand a factor of two.
      remainder_q <= is_root_i && !exponent[0] ? {1'b0, significand, 3'b0} : {2'b0, significand, 2'b0};
      digits_q    <= '0;
      step_q      <= {1'b1, (STEPS - 1)'(0)};
    end else if (run_i) begin : recur
      automatic remainder_t remainder = remainder_q;
      automatic digits_t digits = digits_q;
      for (int digit = 1; digit >= 0; digit--) begin
        automatic digits_t weight = '0;
        automatic remainder_t trial;
        automatic logic [DIGITS+2:0] reduced;
        for (int step = 0; step < STEPS; step++) weight[2*step+digit] = step_q[step];
        trial   = is_root_i ? {1'b0, digits, 1'b0} | remainder_t'(weight) : {2'b0, divisor_q, 2'b0};
        reduced = {1'b0, remainder} - {1'b0, trial};
        if (!reduced[DIGITS+2]) {remainder, digits} = {reduced[DIGITS+1:0], digits | weight};
        remainder <<= 1;
      end
      remainder_q <= remainder;
      digits_q    <= digits;
      step_q      <= step_q >> 1;
      exponent_o  <= is_root_i ? (dividend_exponent_q + exponent_t'(BIAS)) >>> 1 :
                                 dividend_exponent_q - divisor_exponent_q + exponent_t'(BIAS);
    end
  end

endmodule
