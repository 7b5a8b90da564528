// Decodes a compressed instruction. Combinational.
//
// Encodings that are reserved, or need a float or RV64 extension, decode as the nearest legal one,
// which keeps the multiplexers narrow, and are marked illegal. Without `enable_i` the outputs are
// unknown, which costs no logic and lets a simulator skip the work.
module core_decode_short
  import core_pkg::*;
(
    input logic        enable_i,
    input logic [15:0] instruction_i,

    output sources_t    sources_o,
    output control_t    control_o,
    output word_t       immediate_o,
    output logic [12:0] offset_o
);

  localparam logic [2:0] WORD = 3'b010;  // `funct3` of an access
  localparam word_t LENGTH = 2;

  logic [15:0] i;
  sources_t s;
  control_t c;
  register_t rd, rs2, high_register, low_register;
  assign i             = instruction_i;
  assign rd            = i[11:7];
  assign rs2           = i[6:2];
  assign high_register = {2'b01, i[9:7]};
  assign low_register  = {2'b01, i[4:2]};

  always_comb begin
    {s, c, immediate_o, offset_o} = 'x;
    if (enable_i) begin
      s           = '{b_is_immediate: 1'b1, default: '0};
      c           = '0;
      c.kind      = EXCEPTION_ILLEGAL;
      c.funct3    = WORD;
      immediate_o = {{27{i[12]}}, i[6:2]};
      offset_o    = '0;

      if (i[0]) s.rs1 = i[15] ? high_register : rd;
      else if (i[1]) s.rs1 = i[14] ? SP : rd;
      else s.rs1 = i[14] ? high_register : SP;
      s.rs2 = i[1] ? rs2 : low_register;

      if (i[0]) begin
        unique casez (i[15:13])
          3'b0?0: begin  // c.addi, c.li
            s.skips_rs1   = i[14];
            c.rd          = rd;
            c.moves_stack = !i[14] && rd == SP;
          end
          3'b?01: begin  // c.jal, c.j: fetch has followed the offset already
            s.skips_rs1 = 1'b1;
            s.a_is_pc   = 1'b1;
            c.rd        = i[15] ? ZERO : RA;
            immediate_o = LENGTH;
          end
          3'b011: begin  // c.addi16sp, c.lui
            s.skips_rs1   = rd != SP;
            c.rd          = rd;
            c.moves_stack = rd == SP;
            c.exception   = {i[12], i[6:2]} == '0;
            immediate_o   = rd == SP ? {{23{i[12]}}, i[4:3], i[5], i[2], i[6], 4'b0} : {{15{i[12]}}, i[6:2], 12'b0};
          end
          3'b100: begin
            c.rd        = high_register;
            c.exception = i[12] && i[11:10] != 2'b10;
            if (!i[11]) begin  // c.srli, c.srai
              c.unit      = UNIT_SHIFT;
              c.funct3[2] = 1'b1;
              c.alternate = i[10];
            end else if (!i[10]) begin  // c.andi
              c.unit     = UNIT_LOGIC;
              c.logic_op = LOGIC_AND;
            end else begin  // c.sub, c.xor, c.or, c.and
              s.b_is_immediate = 1'b0;
              c.unit           = i[6:5] == 2'b00 ? UNIT_ADD : UNIT_LOGIC;
              c.logic_op       = logic_e'({i[6], &i[6:5]});
              c.alternate      = i[6:5] == 2'b00;
            end
          end
          default: begin  // c.beqz, c.bnez
            s.base_is_pc = 1'b1;
            s.tests_zero = 1'b1;
            c.branch     = 1'b1;
            c.predicted  = i[12];
            c.funct3[0]  = i[13];
            immediate_o  = '0;
            offset_o     = i[12] ? 13'(LENGTH) : {5'b0, i[6:5], i[2], i[11:10], i[4:3], 1'b0};
          end
        endcase
      end else if (!i[1]) begin
        c.exception = i[13] || (!i[14] && (i[15] || i[12:5] == '0));
        immediate_o = {22'b0, i[10:7], i[12:11], i[5], i[6], 2'b0};
        offset_o    = {6'b0, i[5], i[12:10], i[6], 2'b0};
        if (i[15]) begin  // c.sw
          s.b_is_immediate = 1'b0;
          c.store          = 1'b1;
        end else begin  // c.lw, c.addi4spn
          c.rd   = low_register;
          c.load = i[14];
        end
      end else begin
        unique case (i[15:14])
          2'b00: begin  // c.slli
            c.rd        = rd;
            c.unit      = UNIT_SHIFT;
            c.exception = i[12];
          end
          2'b01: begin  // c.lwsp
            c.rd        = rd;
            c.load      = 1'b1;
            c.exception = rd == ZERO;
            offset_o    = {5'b0, i[3:2], i[12], i[6:4], 2'b0};
          end
          2'b10: begin
            s.skips_rs1 = !i[12] && rs2 != ZERO;
            immediate_o = LENGTH;
            if (rs2 != ZERO) begin  // c.add, c.mv
              s.b_is_immediate = 1'b0;
              c.rd             = rd;
              c.moves_stack    = i[12] && rd == SP;
            end else begin  // c.jalr, c.jr and, with no register, c.ebreak
              s.a_is_pc    = 1'b1;
              s.base_is_pc = rd == ZERO;
              c.rd         = i[12] ? RA : ZERO;
              c.jump       = 1'b1;
              c.exception  = rd == ZERO;
              if (i[13:12] == 2'b01) c.kind = EXCEPTION_BREAKPOINT;
            end
          end
          default: begin  // c.swsp
            s.b_is_immediate = 1'b0;
            c.store          = 1'b1;
            offset_o         = {5'b0, i[8:7], i[12:9], 2'b0};
          end
        endcase
        c.exception |= i[13];
      end
    end
  end

  assign sources_o = s;
  assign control_o = c;

endmodule
