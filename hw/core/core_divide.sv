// Division and remainder, a bit a cycle: always 34 cycles, whatever the operands.
//
// The operands stay steady while `run_i` is high. Dropping it abandons the division, which is how
// an interrupt gets in at once.
module core_divide
  import core_pkg::*;
(
    input  logic  clk_i,
    input  logic  run_i,
    input  logic  is_unsigned_i,
    input  logic  wants_remainder_i,
    input  word_t dividend_i,
    input  word_t divisor_i,
    output logic  done_o,
    output word_t result_o
);

  logic [5:0] step_q;
  word_t quotient_q, remainder_q;
  logic negative_q;  // the result's sign

  always_ff @(posedge clk_i) begin
    step_q <= '0;
    done_o <= 1'b0;
    if (run_i && !done_o) begin : divide
      automatic logic dividend_negative = !is_unsigned_i && dividend_i[31];
      automatic logic divisor_negative = !is_unsigned_i && divisor_i[31];
      // Adding a negative divisor subtracts its magnitude, which saves a negation.
      automatic logic [32:0] shifted = {remainder_q, quotient_q[31]};
      automatic logic [32:0] reduced = shifted + {1'b1, divisor_i ^ {32{!divisor_negative}}} + 33'(!divisor_negative);
      step_q     <= step_q + 6'd1;
      done_o     <= step_q[5];
      negative_q <= wants_remainder_i ? dividend_negative : dividend_negative != divisor_negative && divisor_i != '0;
      if (step_q == '0) begin
        quotient_q  <= (dividend_i ^ {32{dividend_negative}}) + word_t'(dividend_negative);
        remainder_q <= '0;
      end else begin
        quotient_q  <= {quotient_q[30:0], !reduced[32]};
        remainder_q <= reduced[32] ? shifted[31:0] : reduced[31:0];
      end
    end
  end

  // Unknown until it is done, which costs no logic and lets a simulator skip the work.
  always_comb begin
    result_o = 'x;
    if (done_o) result_o = ((wants_remainder_i ? remainder_q : quotient_q) ^ {32{negative_q}}) + word_t'(negative_q);
  end

endmodule
