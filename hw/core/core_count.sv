// Zbb's counts of leading zeros, trailing zeros and ones. Combinational. Without `enable_i` the count
// is unknown, which costs no logic and lets a simulator skip the work.
module core_count
  import core_pkg::*;
(
    input  logic       enable_i,
    input  count_e     operation_i,
    input  word_t      value_i,
    output logic [5:0] count_o
);

  // The zeros at each end of a nibble, from 15 down to 0.
  localparam logic [15:0][1:0] LEADING = {{8{2'd0}}, {4{2'd1}}, {2{2'd2}}, {2{2'd3}}};
  localparam logic [15:0][1:0] TRAILING = {2{2'd0, 2'd1, 2'd0, 2'd2, 2'd0, 2'd1, 2'd0, 2'd3}};

  logic [7:0][3:0] nibbles;
  assign nibbles = value_i;

  // The ones in each value of six bits, from 63 down to 0. Such a counter is three LUTs; as a sum it
  // would waste a carry chain.
  typedef logic [63:0][2:0] counts_t;
  function automatic counts_t counts();
    for (int n = 0; n < 64; n++) counts[n] = 3'($countones(6'(n)));
  endfunction
  localparam counts_t ONES = counts();

  logic [2:0][4:0] by_weight;
  logic [2:0] units, twos, fours, first;
  logic [7:0][1:0] within_nibble;
  logic [7:0] occupied;
  logic trailing;

  always_comb begin
    {by_weight, units, twos, fours, first, within_nibble, occupied, trailing, count_o} = 'x;
    if (enable_i) begin
      if (operation_i == COUNT_ONES) begin
        // Five counters take thirty bits, and a second rank adds up their outputs of equal weight.
        for (int n = 0; n < 5; n++) {by_weight[2][n], by_weight[1][n], by_weight[0][n]} = ONES[value_i[6*n+:6]];
        units   = ONES[{value_i[30], by_weight[0]}];
        twos    = ONES[{units[1], by_weight[1]}];
        fours   = ONES[{units[2], by_weight[2]}];
        count_o = {2'b0, twos, units[0]} + {1'b0, fours, 1'b0, value_i[31]};
      end else begin
        // Finds the nibble that has the first one, and then its place in that nibble.
        trailing = operation_i == COUNT_TRAILING;
        for (int n = 0; n < 8; n++) begin
          occupied[n]      = nibbles[n] != '0;
          within_nibble[n] = trailing ? TRAILING[nibbles[n]] : LEADING[nibbles[n]];
        end
        first[2]   = trailing ? occupied[3:0] == '0 : occupied[7:4] != '0;
        first[1:0] = trailing ? TRAILING[occupied[4*first[2]+:4]] : ~LEADING[occupied[4*first[2]+:4]];
        count_o    = occupied == '0 ? 6'd32 : {1'b0, trailing ? first : ~first, within_nibble[first]};
      end
    end
  end

endmodule
