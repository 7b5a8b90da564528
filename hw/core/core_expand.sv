// Expands a compressed instruction to the 32-bit one that it stands for, and passes others through.
// A reserved encoding comes out with `reserved_o`, or as a 32-bit encoding that is illegal too.
module core_expand
  import core_pkg::*;
(
    input  word_t instruction_i,
    output word_t expanded_o,
    output logic  reserved_o
);

  logic [15:0] c;
  assign c = instruction_i[15:0];

  register_t rd, rs2, short_rs1, short_rs2;
  logic [11:0] immediate;
  assign rd        = c[11:7];
  assign rs2       = c[6:2];
  assign short_rs1 = {2'b01, c[9:7]};
  assign short_rs2 = {2'b01, c[4:2]};
  assign immediate = {{7{c[12]}}, c[6:2]};

  // Encodings that need a float or RV64 extension are left to fall in with their neighbours, which
  // keeps the multiplexers narrow; `reserved_o` marks them.
  always_comb begin
    expanded_o = instruction_i;
    reserved_o = 1'b0;
    unique case (c[1:0])
      2'b00: begin
        reserved_o = c[13] || (!c[14] && (c[15] || c[12:5] == '0));
        if (c[15]) begin  // c.sw
          expanded_o = {5'b0, c[5], c[12], short_rs2, short_rs1, 3'b010, c[11:10], c[6], 2'b0, OP_STORE};
        end else if (c[14]) begin  // c.lw
          expanded_o = {5'b0, c[5], c[12:10], c[6], 2'b0, short_rs1, 3'b010, short_rs2, OP_LOAD};
        end else begin  // c.addi4spn
          expanded_o = {2'b0, c[10:7], c[12:11], c[5], c[6], 2'b0, SP, 3'b000, short_rs2, OP_IMM};
        end
      end

      2'b01:
      unique case (c[15:13])
        3'b000: expanded_o = {immediate, rd, 3'b000, rd, OP_IMM};  // c.addi
        3'b010: expanded_o = {immediate, ZERO, 3'b000, rd, OP_IMM};  // c.li
        // c.jal and c.j. Fetch has followed the offset already, so it is left out.
        3'b001, 3'b101: expanded_o = {immediate, ZERO, 3'b000, c[15] ? ZERO : RA, OP_JAL};
        3'b011: begin
          reserved_o = immediate[5:0] == '0;
          if (rd == SP) begin  // c.addi16sp
            expanded_o = {{3{c[12]}}, c[4:3], c[5], c[2], c[6], 4'b0, SP, 3'b000, SP, OP_IMM};
          end else begin  // c.lui
            expanded_o = {{15{c[12]}}, c[6:2], rd, OP_LUI};
          end
        end
        3'b100: begin
          reserved_o = c[12] && c[11:10] != 2'b10;
          if (!c[11]) begin  // c.srli, c.srai
            expanded_o = {1'b0, c[10], 5'b0, rs2, short_rs1, 3'b101, short_rs1, OP_IMM};
          end else if (!c[10]) begin  // c.andi
            expanded_o = {immediate, short_rs1, 3'b111, short_rs1, OP_IMM};
          end else begin  // c.sub, c.xor, c.or, c.and
            expanded_o = {
              1'b0, ~|c[6:5], 5'b0, short_rs2, short_rs1, |c[6:5], c[6], &c[6:5], short_rs1, OP_REG
            };
          end
        end
        default: begin  // c.beqz, c.bnez
          expanded_o = {
            {4{c[12]}}, c[6:5], c[2], ZERO, short_rs1, 2'b00, c[13], c[11:10], c[4:3], c[12], OP_BRANCH
          };
        end
      endcase

      2'b10: begin
        reserved_o = c[13];
        unique case (c[15:14])
          2'b00: begin  // c.slli
            expanded_o = {7'b0, rs2, rd, 3'b001, rd, OP_IMM};
            reserved_o |= c[12];
          end
          2'b01: begin  // c.lwsp
            expanded_o = {4'b0, c[3:2], c[12], c[6:4], 2'b0, SP, 3'b010, rd, OP_LOAD};
            reserved_o |= rd == ZERO;
          end
          2'b10: begin
            if (rs2 != ZERO) begin  // c.add, c.mv
              expanded_o = {7'b0, rs2, c[12] ? rd : ZERO, 3'b000, rd, OP_REG};
            end else if (rd != ZERO) begin  // c.jalr, c.jr
              expanded_o = {12'b0, rd, 3'b000, c[12] ? RA : ZERO, OP_JALR};
            end else begin  // c.ebreak
              expanded_o = {12'b1, 13'b0, OP_SYSTEM};
              reserved_o |= !c[12];
            end
          end
          default: begin  // c.swsp
            expanded_o = {4'b0, c[8:7], c[12], rs2, SP, 3'b010, c[11:9], 2'b0, OP_STORE};
          end
        endcase
      end

      default: ;
    endcase
  end

endmodule
