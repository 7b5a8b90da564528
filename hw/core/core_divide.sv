// Division and remainder, two bits a cycle: always 18 cycles, whatever the operands.
//
// The operands stay steady while `run_i` is high. Dropping it abandons the division, which is how
// an interrupt gets in at once.
module core_divide
  import core_pkg::*;
(
    input  logic  clk_i,
    input  logic  enable_i,  // without it the result is unknown, and a simulator skips the work
    input  logic  run_i,
    input  logic  is_unsigned_i,
    input  logic  wants_remainder_i,
    input  word_t dividend_i,
    input  word_t divisor_i,
    output logic  done_o,
    output word_t result_o
);

  logic [4:0] step_q;
  word_t quotient_q, remainder_q;
  logic negative_q;  // the result's sign

  // One negation gives the dividend's magnitude at the start, and the result its sign at the end.
  word_t value;
  logic  negates;
  always_comb begin
    value    = 'x;
    negates  = 'x;
    result_o = 'x;
    if (enable_i) begin
      value    = !done_o ? dividend_i : wants_remainder_i ? remainder_q : quotient_q;
      negates  = done_o ? negative_q : !is_unsigned_i && dividend_i[31];
      result_o = (value ^ {32{negates}}) + word_t'(negates);
    end
  end

  always_ff @(posedge clk_i) begin
    step_q <= '0;
    done_o <= 1'b0;
    if (run_i && enable_i && !done_o) begin : divide
      automatic logic dividend_negative = !is_unsigned_i && dividend_i[31];
      automatic logic divisor_negative = !is_unsigned_i && divisor_i[31];
      // The first step does not restore: if it goes below zero, the second adds instead. Adding a
      // negative divisor subtracts its magnitude, which saves a negation.
      automatic logic [32:0] divisor = {divisor_negative, divisor_i};
      automatic logic subtracts = !divisor_negative;
      automatic logic [32:0] first = {remainder_q, quotient_q[31]} + (divisor ^ {33{subtracts}}) + 33'(subtracts);
      automatic logic again = first[32] == divisor_negative;
      automatic logic [32:0] second = {first[31:0], quotient_q[30]} + (divisor ^ {33{again}}) + 33'(again);
      step_q     <= step_q + 5'd1;
      done_o     <= step_q[4];
      negative_q <= wants_remainder_i ? dividend_negative : dividend_negative != divisor_negative && divisor_i != '0;
      if (step_q == '0) begin
        quotient_q  <= result_o;
        remainder_q <= '0;
      end else begin
        quotient_q <= {quotient_q[29:0], !first[32], !second[32]};
        if (!second[32]) remainder_q <= second[31:0];
        else if (!first[32]) remainder_q <= {first[30:0], quotient_q[30]};
        else remainder_q <= {remainder_q[29:0], quotient_q[31:30]};
      end
    end
  end

endmodule
