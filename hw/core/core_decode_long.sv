// Decodes a 32-bit instruction. Combinational. Without `enable_i` the outputs are unknown, which
// costs no logic and lets a simulator skip the work.
module core_decode_long
  import core_pkg::*;
(
    input logic        enable_i,
    input logic [31:2] instruction_i,

    output sources_t    sources_o,
    output control_t    control_o,
    output word_t       immediate_o,
    output logic [12:0] offset_o
);

  localparam logic [11:0] F_ECALL = 12'h000, F_EBREAK = 12'h001, F_MRET = 12'h302, F_WFI = 12'h105;
  localparam logic [11:0] F_WRS_NTO = 12'h00D, F_WRS_STO = 12'h01D;
  localparam logic [11:0] F_ORC_B = 12'h287, F_REV8 = 12'h698;
  // Values of `funct7`
  localparam logic [6:0] BASE = 7'h00, MULTIPLY = 7'h01, ZERO_EXTEND = 7'h04, SELECT = 7'h05;
  localparam logic [6:0] SCALE = 7'h10, ALTERNATE = 7'h20, ROTATE = 7'h30;
  localparam word_t LENGTH = 4;

  word_t i;
  assign i = {instruction_i, 2'b11};

  register_t rd, rs1, rs2;
  logic [2:0] funct3;
  logic [6:0] funct7;
  assign {funct7, rs2, rs1, funct3, rd} = i[31:7];

  // The unit for each `funct3`, from 7 down to 0.
  localparam unit_e [7:0] UNIT_OF = {
    UNIT_LOGIC, UNIT_LOGIC, UNIT_SHIFT, UNIT_LOGIC, UNIT_COMPARE, UNIT_COMPARE, UNIT_SHIFT, UNIT_ADD
  };

  sources_t s;
  control_t c;
  logic legal;

  always_comb begin
    {s, c, immediate_o, offset_o, legal} = 'x;
    if (enable_i) begin
      s             = '{rs1: rs1, rs2: rs2, rs2_is_other: &i[6:4], b_is_immediate: 1'b1, default: '0};
      c             = '0;
      c.rd          = rd;
      c.funct3      = funct3;
      c.logic_op    = logic_e'(funct3[1:0]);
      c.is_unsigned = funct3[0];
      c.kind        = EXCEPTION_ILLEGAL;
      immediate_o   = {{20{i[31]}}, i[31:20]};
      offset_o      = {i[31], i[31:20]};
      legal         = 1'b1;

      unique case (i[6:2])
        OP_IMM[6:2]: begin
          c.unit        = UNIT_OF[funct3];
          c.moves_stack = funct3 == 3'b000 && rd == SP && rs1 == SP;
          if (funct3 == 3'b001) begin  // slli, and with bit 30 the counts and the sign extensions
            c.funct3[1:0] = rs2[1:0];
            if (i[30]) c.unit = rs2[2] ? UNIT_BYTES : UNIT_COUNT;
            legal = funct7 == BASE || (funct7 == ROTATE && rs2 < 5'd6 && rs2 != 5'd3);
          end else if (funct3 == 3'b101) begin  // shifts to the right, and with bit 27 orc.b and rev8
            c.alternate = i[30];
            c.rotates   = i[29];
            if (i[27]) {c.unit, c.funct3} = {UNIT_BYTES, i[30] ? BYTES_REVERSE : BYTES_OR};
            legal = funct7 inside {BASE, ALTERNATE, ROTATE} || i[31:20] inside {F_ORC_B, F_REV8};
          end
        end

        OP_REG[6:2]: begin
          s.b_is_immediate = 1'b0;
          c.alternate      = i[30];
          c.rotates        = i[29];
          c.moves_stack    = funct3 == 3'b000 && !i[25] && rd == SP && rs1 == SP;
          // One or two bits of `funct7` tell its legal values apart.
          if (i[27] && i[25]) c.unit = UNIT_SELECT;
          else if (i[27]) {c.unit, c.funct3} = {UNIT_BYTES, BYTES_ZERO_16};
          else if (i[25] && funct3[2]) c.unit = UNIT_DIVIDE;
          else if (i[25]) c.unit = funct3[1:0] == 2'b00 ? UNIT_MULTIPLY : UNIT_MULTIPLY_HIGH;
          else if (i[29] && !i[30]) {c.unit, c.scale} = {UNIT_ADD, funct3[2:1]};
          else c.unit = UNIT_OF[funct3];
          unique case (funct7)
            BASE, MULTIPLY: legal = 1'b1;
            ZERO_EXTEND:    legal = funct3 == 3'b100 && rs2 == ZERO;
            SELECT:         legal = funct3[2];
            SCALE:          legal = funct3 != 3'b000 && !funct3[0];
            ALTERNATE:      legal = funct3 == 3'b000 || funct3[2];
            ROTATE:         legal = funct3[1:0] == 2'b01;
            default:        legal = 1'b0;
          endcase
        end

        OP_LUI[6:2], OP_AUIPC[6:2]: begin
          s.skips_rs1 = 1'b1;
          s.a_is_pc   = !i[5];
          immediate_o = {i[31:12], 12'b0};
        end

        OP_LOAD[6:2]: begin
          c.load = 1'b1;
          legal  = funct3[1:0] != 2'b11 && funct3 != 3'b110;
        end

        OP_STORE[6:2]: begin
          s.b_is_immediate = 1'b0;
          c.rd             = ZERO;
          c.store          = 1'b1;
          offset_o         = {i[31], i[31:25], i[11:7]};
          legal            = funct3 < 3'b011;
        end

        OP_BRANCH[6:2]: begin
          s.b_is_immediate = 1'b0;
          s.base_is_pc     = 1'b1;
          c.rd             = ZERO;
          s.tests_zero     = !funct3[2] && rs2 == ZERO;
          c.branch         = 1'b1;
          c.predicted      = i[31];
          c.is_unsigned    = funct3[1];
          offset_o         = i[31] ? 13'(LENGTH) : {1'b0, i[7], i[30:25], i[11:8], 1'b0};
          legal            = funct3[2:1] != 2'b01;
        end

        OP_JAL[6:2]: begin
          s.skips_rs1 = 1'b1;
          s.a_is_pc   = 1'b1;
          immediate_o = LENGTH;
        end

        OP_JALR[6:2]: begin
          s.a_is_pc   = 1'b1;
          c.jump      = 1'b1;
          immediate_o = LENGTH;
          legal       = funct3 == 3'b000;
        end

        // Accesses complete in order, so `fence` has nothing to do. `fence.i` fetches anew.
        OP_MISC_MEM[6:2]: begin
          s.skips_rs1  = 1'b1;
          s.base_is_pc = 1'b1;
          c.rd         = ZERO;
          c.jump       = funct3[0];
          offset_o     = 13'(LENGTH);
          legal        = funct3[2:1] == 2'b00;
        end

        OP_AMO[6:2]: begin
          s.b_is_immediate = 1'b0;
          c.unit           = i[31:29] == 3'b000 ? UNIT_ADD : UNIT_LOGIC;
          c.logic_op       = i[31] || i[27] ? LOGIC_PASS : logic_e'({i[30], i[30] && i[29]});
          c.is_unsigned    = i[30];
          offset_o         = '0;
          // Reservations are of words only, and `amocas` is of bytes and half-words only.
          if (i[28]) legal = funct3 == 3'b010 && i[31:29] == 3'b000;
          else if (i[27] && i[29]) legal = funct3 < 3'b010 && i[31:30] == 2'b00;
          else legal = funct3 < 3'b011 && (!i[27] || i[31:30] == 2'b00);
          unique case (i[28:27])
            2'b00: c.atomic = !i[31] ? ATOMIC_ALU : i[29] ? ATOMIC_MAX : ATOMIC_MIN;
            2'b01: c.atomic = i[29] ? ATOMIC_COMPARE : ATOMIC_SWAP;
            2'b11: c.atomic = ATOMIC_CONDITIONAL;
            default: begin
              c.load    = 1'b1;
              c.reserve = 1'b1;
              legal &= rs2 == ZERO;
            end
          endcase
        end

        OP_SYSTEM[6:2]:
        if (funct3[1:0] != 2'b00) begin
          // The value to write is a | b: a register and zero, or zero and the immediate.
          s.skips_rs1  = funct3[2];
          s.drain      = i[31] && i[21];  // to read `instret`, earlier instructions must have retired
          c.unit       = UNIT_CSR;
          c.writes_csr = !funct3[1] || rs1 != ZERO;
          immediate_o  = {27'b0, funct3[2] ? rs1 : ZERO};
          if (funct7 == map_pkg::CSR_OTHER_SET[11:5]) s.b_is_immediate = 1'b0;  // see core_shadow
        end else begin
          s.base_is_pc = 1'b1;
          offset_o     = '0;
          legal        = i[19:7] == '0;
          unique case (i[31:20])
            F_ECALL, F_EBREAK: begin
              c.exception = 1'b1;
              if (legal) c.kind = i[20] ? EXCEPTION_BREAKPOINT : EXCEPTION_ECALL;
            end
            F_MRET:    c.mret = 1'b1;
            F_WFI:     c.sleep = 1'b1;
            F_WRS_NTO: {c.sleep, c.on_reservation, s.drain} = '1;
            F_WRS_STO: ;  // `wrs.sto` may time out at once, so it is a no-op
            default:   legal = 1'b0;
          endcase
        end

        default: legal = 1'b0;
      endcase

      if (!legal) c.exception = 1'b1;
    end
  end

  assign sources_o = s;
  assign control_o = c;

  logic unused;
  assign unused = ^i[1:0];

endmodule
