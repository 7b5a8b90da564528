// Decodes one instruction. Combinational.
//
// The execute stage has two adders. The ALU works on `a` and `b`. The other adds `offset` to `base`,
// which gives an address to access, the target after a misprediction, or the `mtval` of a trap.
//
// Each length has its own decoder. Expanding short instructions into long ones first would be
// less to write, but this logic lies between the ROM and the register file, on the longest path.
module core_decode
  import core_pkg::*;
(
    input word_t instruction_i,
    input logic  fetch_fault_i,
    input logic  fault_is_second_i,

    output sources_t    sources_o,
    output control_t    control_o,
    output word_t       immediate_o,
    output logic [12:0] offset_o      // signed; for a CSR instruction, the CSR's number
);

  logic is_long;
  assign is_long = instruction_i[1:0] == 2'b11;

  sources_t long_sources, short_sources;
  control_t long_control, short_control;
  word_t long_immediate, short_immediate;
  logic [12:0] long_offset, short_offset;

  core_decode_long long_decoder (
      .enable_i     (is_long),
      .instruction_i(instruction_i[31:2]),
      .sources_o    (long_sources),
      .control_o    (long_control),
      .immediate_o  (long_immediate),
      .offset_o     (long_offset)
  );

  core_decode_short short_decoder (
      .enable_i     (!is_long),
      .instruction_i(instruction_i[15:0]),
      .sources_o    (short_sources),
      .control_o    (short_control),
      .immediate_o  (short_immediate),
      .offset_o     (short_offset)
  );

  always_comb begin
    sources_o   = is_long ? long_sources : short_sources;
    control_o   = is_long ? long_control : short_control;
    immediate_o = is_long ? long_immediate : short_immediate;
    offset_o    = is_long ? long_offset : short_offset;
    if (fetch_fault_i) begin
      sources_o.base_is_pc = 1'b1;
      control_o.exception  = 1'b1;
      control_o.kind       = EXCEPTION_FETCH;
      offset_o             = {11'b0, fault_is_second_i, 1'b0};
    end
  end

endmodule
