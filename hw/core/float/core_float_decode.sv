// Decodes an instruction of the F extension, long or compressed. Combinational.
//
// An encoding that is reserved, or is for another width, is not `valid`. A reserved rounding mode is
// refused later, like one in `frm`. The other outputs are on the core's longest path, so they look at
// as few bits as will do for a valid instruction.
module core_float_decode
  import core_pkg::*;
  import core_float_pkg::*;
(
    input word_t     instruction_i,
    input register_t rs2_i,          // from the integer decoders, which know the compressed forms

    output float_control_t control_o,
    output logic           is_float_o,       // by its opcode
    output logic           reads_integer_o,
    output logic           writes_integer_o
);

  localparam logic [6:0] OP_LOAD_FP = 7'b0000111, OP_STORE_FP = 7'b0100111, OP_FP = 7'b1010011;
  localparam logic [6:0] OP_FUSED = 7'b100??11;
  localparam logic [2:0] WORD = 3'b010;

  word_t i;
  register_t rs3, rs2, rs1, rd;
  logic [2:0] funct3;
  logic is_single;
  assign i = instruction_i;
  assign {rs3, rs2, rs1, funct3, rd} = {i[31:27], i[24:7]};
  assign is_single = i[26:25] == 2'b00;

  // Of OP-FP, those with bit 31 have an integer operand (with bit 28) or result. Loads and stores
  // have a base, and among the long forms only they lack bit 6.
  logic is_long, crosses;
  assign is_long          = i[1:0] == 2'b11;
  assign crosses          = is_long && i[4] && i[31];
  assign is_float_o       = is_long ? i[6:0] inside {OP_LOAD_FP, OP_STORE_FP, OP_FUSED, OP_FP} : !i[0] && i[14:13] == 2'b11;
  assign reads_integer_o  = !is_long || !i[6] || (crosses && i[28]);
  assign writes_integer_o = crosses && !i[28];

  float_control_t f;
  always_comb begin
    f = '{operation: FLOAT_LOAD, funct3: funct3, a: rs1, b: rs2_i, c: rs3, rd: rd, is_unsigned: rs2[0], default: '0};

    if (!is_long) begin  // c.flw, c.fsw, c.flwsp, c.fswsp
      f.valid     = is_float_o;
      f.operation = i[15] ? FLOAT_STORE : FLOAT_LOAD;
      f.rd        = i[1] ? rd : {2'b01, i[4:2]};
      f.reads_b   = i[15];
      f.writes    = !i[15];
    end else if (i[6:0] inside {OP_LOAD_FP, OP_STORE_FP}) begin
      f.valid     = funct3 == WORD;
      f.operation = i[5] ? FLOAT_STORE : FLOAT_LOAD;
      f.reads_b   = i[5];
      f.writes    = !i[5];
    end else if (i[6:0] ==? OP_FUSED) begin
      f.valid                                               = is_single;
      f.operation                                           = FLOAT_FUSED;
      {f.negates_product, f.negates_addend}                 = i[3:2];
      {f.rounds, f.reads_a, f.reads_b, f.reads_c, f.writes} = '1;
    end else if (i[6:0] == OP_FP) begin
      f.valid = is_single;
      f.c     = i[31] ? rs1 : rs2;
      unique casez (i[31:27])
        5'b0000?: begin
          {f.operation, f.negates_addend}  = {FLOAT_ADD, i[27]};
          {f.rounds, f.reads_a, f.reads_c} = '1;
        end
        5'b0001?: begin
          f.operation                      = i[27] ? FLOAT_DIVIDE : FLOAT_MULTIPLY;
          {f.rounds, f.reads_a, f.reads_b} = '1;
        end
        5'b01011: begin
          f.operation           = FLOAT_ROOT;
          {f.rounds, f.reads_a} = '1;
          f.valid &= rs2 == ZERO;
        end
        5'b0010?: begin
          f.operation            = i[27] ? FLOAT_MIN_MAX : FLOAT_SIGN;
          {f.reads_a, f.reads_b} = '1;
          f.valid &= funct3 < 3'd2 || (funct3 == 3'd2 && !i[27]);
        end
        5'b10100: begin
          f.operation            = FLOAT_COMPARE;
          {f.reads_a, f.reads_b} = '1;
          f.valid &= funct3 < 3'd3;
        end
        5'b11000: begin
          f.operation           = FLOAT_TO_INTEGER;
          {f.rounds, f.reads_c} = '1;
          f.valid &= rs2[4:1] == '0;
        end
        5'b11010: begin
          {f.operation, f.rounds} = {FLOAT_FROM_INTEGER, 1'b1};
          f.valid &= rs2[4:1] == '0;
        end
        5'b11100: begin
          f.operation = funct3[0] ? FLOAT_CLASSIFY : FLOAT_MOVE_OUT;
          f.reads_a   = 1'b1;
          f.valid &= rs2 == ZERO && funct3 < 3'd2;
        end
        5'b11110: begin
          f.operation = FLOAT_MOVE_IN;
          f.valid &= rs2 == ZERO && funct3 == '0;
        end
        default: f.valid = 1'b0;
      endcase
      f.writes = !writes_integer_o;
    end
  end

  assign control_o = f;

endmodule
