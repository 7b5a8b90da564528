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

  // A counter of six bits is three LUTs. As a sum it would waste a carry chain.
  function automatic logic [2:0] ones_of_six(logic [5:0] bits);
    ones_of_six = '0;
    for (int n = 0; n < 6; n++) ones_of_six ^= {&ones_of_six[1:0], ones_of_six[0], 1'b1} & {3{bits[n]}};
  endfunction

  // Five counters take thirty bits, and a second rank adds up their outputs of equal weight.
  function automatic logic [5:0] ones();
    logic [2:0][4:0] by_weight;
    logic [2:0] units, twos, fours;
    for (int n = 0; n < 5; n++) {by_weight[2][n], by_weight[1][n], by_weight[0][n]} = ones_of_six(value_i[6*n+:6]);
    units = ones_of_six({value_i[30], by_weight[0]});
    twos  = ones_of_six({units[1], by_weight[1]});
    fours = ones_of_six({units[2], by_weight[2]});
    return {2'b0, twos, units[0]} + {1'b0, fours, 1'b0, value_i[31]};
  endfunction

  // Finds the nibble that has the first one, and then its place in that nibble.
  function automatic logic [5:0] zeros(logic trailing);
    logic [7:0][1:0] within_nibble;
    logic [7:0] occupied;
    logic [2:0] first;
    for (int n = 0; n < 8; n++) begin
      occupied[n]      = nibbles[n] != '0;
      within_nibble[n] = trailing ? TRAILING[nibbles[n]] : LEADING[nibbles[n]];
    end
    first[2]   = trailing ? occupied[3:0] == '0 : occupied[7:4] != '0;
    first[1:0] = trailing ? TRAILING[occupied[4*first[2]+:4]] : ~LEADING[occupied[4*first[2]+:4]];
    return occupied == '0 ? 6'd32 : {1'b0, trailing ? first : ~first, within_nibble[first]};
  endfunction

  always_comb begin
    count_o = 'x;
    if (enable_i) count_o = operation_i == COUNT_ONES ? ones() : zeros(operation_i == COUNT_TRAILING);
  end

endmodule
