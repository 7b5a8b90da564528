// Decodes one instruction. Combinational.
//
// The execute stage has two adders. The ALU works on `a` and `b`. The other adds `offset` to `base`,
// which gives an address to access, the target after a misprediction, or the `mtval` of a trap.
//
// Each length has its own decoder. Expanding short instructions into long ones first would be
// less to write, but this logic lies between the ROM and the register file, on the longest path.
module core_decode
  import core_pkg::*;
  import core_float_pkg::*;
#(
    parameter logic FPU = 1'b0
) (
    input word_t instruction_i,
    input logic  fetch_fault_i,
    input logic  fault_is_second_i,

    output sources_t       sources_o,
    output control_t       control_o,
    output float_control_t float_o,
    output word_t          immediate_o,
    output logic [12:0]    offset_o      // signed; for a CSR instruction, the CSR's number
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

  logic is_float, float_reads_integer, float_writes_integer;

  if (FPU) begin : g_float
    core_float_decode float_decoder (
        .instruction_i,
        .rs2_i           (is_long ? long_sources.rs2 : short_sources.rs2),
        .control_o       (float_o),
        .is_float_o      (is_float),
        .reads_integer_o (float_reads_integer),
        .writes_integer_o(float_writes_integer)
    );
  end else begin : g_no_float
    assign {float_o, is_float, float_reads_integer, float_writes_integer} = '0;
  end

  always_comb begin
    sources_o   = is_long ? long_sources : short_sources;
    control_o   = is_long ? long_control : short_control;
    immediate_o = is_long ? long_immediate : short_immediate;
    offset_o    = is_long ? long_offset : short_offset;
    // The integer decoders have marked it illegal, but found its base, and all offsets but one.
    if (is_float) begin
      sources_o.skips_rs1      = !float_reads_integer;
      sources_o.b_is_immediate = 1'b1;
      control_o.rd             = float_writes_integer ? float_o.rd : ZERO;
      control_o.load           = float_o.operation == FLOAT_LOAD;
      control_o.store          = float_o.operation == FLOAT_STORE;
      control_o.is_float       = 1'b1;
      control_o.exception      = !float_o.valid;
      if (is_long && instruction_i[5]) offset_o[4:0] = instruction_i[11:7];
    end
    if (fetch_fault_i) begin
      sources_o.base_is_pc = 1'b1;
      control_o.exception  = 1'b1;
      control_o.kind       = EXCEPTION_FETCH;
      offset_o             = {11'b0, fault_is_second_i, 1'b0};
    end
  end

endmodule
