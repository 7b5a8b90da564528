// Shifts, rotations, and Zbb's operations on bytes. Combinational. Without `enable_i` the result is
// unknown, which costs no logic and lets a simulator skip the work.
//
// Each is a rotation to the right, after which the bits that are not kept take a fill. The rotator's
// last step moves whole bytes, so it can also reverse them.
module core_shift
  import core_pkg::*;
(
    input  logic       enable_i,
    input  logic       on_bytes_i,    // `funct3_i` is a `bytes_e`; otherwise its top bit means "right"
    input  logic [2:0] funct3_i,
    input  logic       rotates_i,
    input  logic       arithmetic_i,
    input  word_t      value_i,
    input  logic [4:0] distance_i,
    output word_t      result_o
);

  bytes_e operation;
  logic [3:0][7:0] bytes;
  logic right;
  assign right     = funct3_i[2];
  assign operation = bytes_e'(funct3_i);
  assign bytes     = value_i;

  logic [4:0] above, by;
  logic [1:0] source;
  logic [3:0] part, whole;
  logic [7:0] bits;
  word_t by_bits, fill;
  logic [3:0][7:0] by_nibble, rotated, kept;

  always_comb begin
    {above, by, source, part, whole, bits} = 'x;
    by_bits   = 'x;
    by_nibble = 'x;
    rotated   = 'x;
    kept      = 'x;
    fill      = 'x;
    result_o  = 'x;
    if (enable_i) begin
      // To the left by n is to the right by -n, whose bits differ from those of n above its lowest one.
      above     = {|distance_i[3:0], |distance_i[2:0], |distance_i[1:0], distance_i[0], 1'b0};
      by        = on_bytes_i ? '0 : right ? distance_i : distance_i ^ above;
      by_bits   = word_t'({value_i, value_i} >> by[1:0]);
      by_nibble = by[2] ? {by_bits[3:0], by_bits[31:4]} : by_bits;
      for (int n = 0; n < 4; n++) begin
        source = 2'(n) ^ by[4:3] ^ {n[0] && by[3], 1'b0};  // n + by / 8
        if (on_bytes_i && operation == BYTES_REVERSE) source = ~2'(n);
        rotated[n] = by_nibble[source];
      end

      // A shift keeps some bytes whole, and part of one more.
      bits  = right ? 8'hFF >> distance_i[2:0] : 8'hFF << distance_i[2:0];
      part  = right ? 4'b1000 >> distance_i[4:3] : 4'b0001 << distance_i[4:3];
      whole = rotates_i ? '1 : right ? 4'b0111 >> distance_i[4:3] : 4'b1110 << distance_i[4:3];
      fill  = {32{arithmetic_i && value_i[31]}};
      if (on_bytes_i) begin
        part = '0;
        unique case (operation)
          BYTES_SIGN_8:  {whole, fill} = {4'b0001, {32{value_i[7]}}};
          BYTES_SIGN_16: {whole, fill} = {4'b0011, {32{value_i[15]}}};
          BYTES_REVERSE: {whole, fill} = {4'b1111, 32'b0};
          BYTES_OR:      {whole, fill} = {4'b0000, {8{|bytes[3]}}, {8{|bytes[2]}}, {8{|bytes[1]}}, {8{|bytes[0]}}};
          default:       {whole, fill} = {4'b0011, 32'b0};
        endcase
      end
      for (int n = 0; n < 4; n++) kept[n] = whole[n] ? '1 : part[n] ? bits : '0;
      result_o = (rotated & kept) | (fill & ~kept);
    end
  end

endmodule
