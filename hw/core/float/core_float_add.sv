// The second stage of the arithmetic: adds the terms, and finds the shift that normalises their sum.
// `sum_o` follows a cycle with `enable_i`, and then stays.
module core_float_add
  import core_float_pkg::*;
(
    input  logic   clk_i,
    input  logic   enable_i,
    input  terms_t terms_i,
    output sum_t   sum_o
);

  typedef logic [WINDOW:0] signed_window_t;

  always_ff @(posedge clk_i) begin
    if (enable_i) begin : add
      automatic signed_window_t product = signed_window_t'(terms_i.product) << PRODUCT_AT;
      automatic signed_window_t addend = signed_window_t'(terms_i.addend);
      automatic signed_window_t total = product + (terms_i.subtracts ? ~addend : addend) + signed_window_t'(terms_i.subtracts);
      // Both differences are formed at once, which is quicker than negating one.
      automatic window_t reversed = window_t'(addend - product);
      automatic logic is_reversed = total[WINDOW];
      automatic window_t magnitude = is_reversed ? reversed : total[WINDOW-1:0];
      automatic logic cancels = terms_i.subtracts && addend == product;

      // A one where the exponent would reach 1 stops the count there, and leaves a subnormal.
      automatic logic [95:0] marked = {magnitude, 19'b0} | {window_t'({1'b1, window_t'(0)} >> terms_i.exponent), 19'b0};
      automatic logic [6:0] shift;
      if (marked[95:64] != '0) shift = {2'd0, leading_zeros(marked[95:64])};
      else if (marked[63:32] != '0) shift = {2'd1, leading_zeros(marked[63:32])};
      else shift = {2'd2, leading_zeros(marked[31:0])};

      sum_o <= '{
          magnitude: magnitude,
          shift: shift,
          sign: cancels ? terms_i.rounding == DOWN : terms_i.sign != is_reversed,
          exponent: terms_i.exponent,
          rounding: terms_i.rounding
      };
    end
  end

endmodule
