// The last stage of the arithmetic: normalises, rounds and packs. Combinational. Without `enable_i`
// the outputs are unknown, which costs no logic and lets a simulator skip the work.
module core_float_round
  import core_pkg::*;
  import core_float_pkg::*;
(
    input  logic   enable_i,
    input  sum_t   sum_i,
    output word_t  result_o,
    output flags_t flags_o
);

  localparam int KEPT = 26;  // the significand, and two bits more

  window_t shifted, beyond;
  logic [22:0] fraction;
  logic [8:0] exponent;
  logic [30:0] rounded;
  logic is_normal, half, quarter, sticky, is_huge, is_tiny;

  always_comb begin
    {result_o, flags_o, shifted, beyond, fraction, exponent, rounded} = 'x;
    {is_normal, half, quarter, sticky, is_huge, is_tiny} = 'x;
    if (enable_i) begin
      // The longest step comes first. After each, the bits that the rest cannot lift into the kept
      // ones are only sticky, so the shifter narrows as it goes.
      {shifted, sticky} = {sum_i.magnitude, 1'b0};
      for (int step = 6; step >= 0; step--) begin
        if (sum_i.shift[step]) shifted <<= 1 << step;
        beyond = {WINDOW{1'b1}} >> (KEPT + (1 << step) - 1);
        sticky |= (shifted & beyond) != '0;
        shifted &= ~beyond;
      end
      {is_normal, fraction, half, quarter} = shifted[WINDOW-1-:KEPT];

      // A carry out of the fraction goes into the exponent, up to infinity.
      exponent = is_normal ? sum_i.exponent - 9'(sum_i.shift) : '0;
      is_huge  = exponent[8] || exponent[7:0] == '1;
      rounded  = {exponent[7:0], fraction} + 31'(rounds_up(sum_i.rounding, sum_i.sign, fraction[0], half, quarter || sticky));
      result_o = {sum_i.sign, !is_huge ? rounded : rounds_up(sum_i.rounding, sum_i.sign, 1'b1, 1'b1, 1'b1) ? INFINITY : LARGEST};

      // RISC-V judges tininess after rounding as if the exponent had no lower limit, so to one bit more.
      is_tiny = !is_normal && !(&{fraction, half} && rounds_up(sum_i.rounding, sum_i.sign, 1'b1, quarter, sticky));

      flags_o           = '0;
      flags_o.overflow  = is_huge || rounded[30:23] == '1;
      flags_o.inexact   = is_huge || half || quarter || sticky;
      flags_o.underflow = is_tiny && flags_o.inexact;
    end
  end

endmodule
