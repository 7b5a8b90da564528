// The one-cycle operations, the multiplier among them, and the choice of result. Combinational.
module core_alu
  import core_pkg::*;
(
    input unit_e      unit_i,
    input logic_e     logic_op_i,
    input logic [2:0] funct3_i,
    input logic       alternate_i,
    input logic       rotates_i,
    input logic [1:0] scale_i,
    input logic       is_unsigned_i,
    input word_t      a_i,
    input word_t      b_i,
    input word_t      quotient_i,
    input word_t      csr_i,

    output word_t result_o,
    output logic  less_o,
    output logic  equal_o
);

  // Branches have a comparator of their own, which keeps the scaling of a sum off the path to the ROM.
  assign less_o  = (a_i[31] != b_i[31] && !is_unsigned_i) != (a_i < b_i);
  assign equal_o = a_i == b_i;

  logic [5:0] count;
  core_count counter (
      .enable_i   (unit_i == UNIT_COUNT),
      .operation_i(count_e'(funct3_i[1:0])),
      .value_i    (a_i),
      .count_o    (count)
  );

  word_t shifted;
  core_shift shifter (
      .enable_i    (unit_i == UNIT_SHIFT || unit_i == UNIT_BYTES),
      .on_bytes_i  (unit_i == UNIT_BYTES),
      .funct3_i,
      .rotates_i,
      .arithmetic_i(alternate_i),
      .value_i     (a_i),
      .distance_i  (b_i[4:0]),
      .result_o    (shifted)
  );

  logic [3:0] truth;
  logic signed [32:0] factor_a, factor_b;
  logic [1:0][31:0] product;

  always_comb begin
    truth    = 'x;
    factor_a = 'x;
    factor_b = 'x;
    product  = 'x;
    unique case (unit_i)
      UNIT_ADD: result_o = (a_i << scale_i) + (b_i ^ {32{alternate_i}}) + word_t'(alternate_i);
      // Each bit looks itself up in one truth table, by {a, b}. For `min` and `max` it passes `a` or `b`.
      UNIT_LOGIC, UNIT_SELECT: begin
        unique case (logic_op_i)
          LOGIC_XOR:  truth = alternate_i ? 4'b1001 : 4'b0110;
          LOGIC_PASS: truth = 4'b1100;
          LOGIC_OR:   truth = alternate_i ? 4'b1101 : 4'b1110;
          LOGIC_AND:  truth = alternate_i ? 4'b0100 : 4'b1000;
        endcase
        if (unit_i == UNIT_SELECT) truth = less_o == funct3_i[1] ? 4'b1010 : 4'b1100;
        result_o = (a_i & b_i & {32{truth[3]}}) | (a_i & ~b_i & {32{truth[2]}}) |
                   (~a_i & b_i & {32{truth[1]}}) | (~a_i & ~b_i & {32{truth[0]}});
      end
      UNIT_SHIFT, UNIT_BYTES: result_o = shifted;
      UNIT_COMPARE: result_o = word_t'(less_o);
      UNIT_DIVIDE: result_o = quotient_i;
      UNIT_CSR: result_o = csr_i;
      UNIT_COUNT: result_o = word_t'(count);
      default: result_o = 'x;
    endcase
    // The product comes last, so it passes only one multiplexer.
    if (unit_i == UNIT_MULTIPLY || unit_i == UNIT_MULTIPLY_HIGH) begin
      factor_a = {a_i[31] && funct3_i[1:0] != 2'b11, a_i};
      factor_b = {b_i[31] && !funct3_i[1], b_i};
      product  = 64'(factor_a) * 64'(factor_b);
      result_o = product[unit_i == UNIT_MULTIPLY_HIGH];
    end
  end

endmodule
