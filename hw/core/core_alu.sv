// The one-cycle operations, the multiplier among them, and the choice of result. Combinational.
module core_alu
  import core_pkg::*;
(
    input unit_e      unit_i,
    input logic_e     logic_op_i,
    input logic [2:0] funct3_i,
    input logic       alternate_i,
    input logic       is_unsigned_i,
    input word_t      a_i,
    input word_t      b_i,
    input word_t      quotient_i,
    input word_t      csr_i,

    output word_t result_o,
    output logic  less_o,    // needs `alternate_i`
    output logic  equal_o
);

  word_t sum;
  assign sum     = a_i + (b_i ^ {32{alternate_i}}) + word_t'(alternate_i);
  assign less_o  = a_i[31] == b_i[31] ? sum[31] : is_unsigned_i ? b_i[31] : a_i[31];
  assign equal_o = a_i == b_i;

  // Both directions are one right shift of a 63-bit window: a left shift by n is a right shift by
  // 31 - n of the value followed by 31 zeros.
  logic [62:0] window;
  logic [ 4:0] distance;
  assign window   = funct3_i[2] ? {{31{alternate_i && a_i[31]}}, a_i} : {a_i, 31'b0};
  assign distance = funct3_i[2] ? b_i[4:0] : ~b_i[4:0];

  logic signed [32:0] factor_a, factor_b;
  logic signed [63:0] product;
  assign factor_a = {a_i[31] && funct3_i[1:0] != 2'b11, a_i};
  assign factor_b = {b_i[31] && !funct3_i[1], b_i};

  always_comb begin
    product = 'x;
    unique case (unit_i)
      UNIT_ADD: result_o = sum;
      UNIT_LOGIC:
      unique case (logic_op_i)
        LOGIC_XOR:  result_o = a_i ^ b_i;
        LOGIC_PASS: result_o = a_i;
        LOGIC_OR:   result_o = a_i | b_i;
        LOGIC_AND:  result_o = a_i & b_i;
      endcase
      UNIT_SHIFT: result_o = word_t'(window >> distance);
      UNIT_COMPARE: result_o = word_t'(less_o);
      UNIT_MULTIPLY, UNIT_MULTIPLY_HIGH: begin
        product  = 64'(factor_a) * 64'(factor_b);
        result_o = unit_i == UNIT_MULTIPLY ? product[31:0] : product[63:32];
      end
      UNIT_DIVIDE: result_o = quotient_i;
      UNIT_CSR: result_o = csr_i;
    endcase
  end

endmodule
