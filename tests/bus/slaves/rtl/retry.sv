// The specification's own names, with its optional signals. Word n asks for n retries, and reads as
// the bus cycles that it took; word 7 asks for ever. It answers only classic cycles with no tags.
module retry (
    input  logic        CLK_I,
    input  logic        RST_I,
    input  logic        CYC_I,
    input  logic        STB_I,
    input  logic        LOCK_I,
    input  logic [ 2:0] CTI_I,
    input  logic [ 1:0] BTE_I,
    input  logic [ 3:0] TGA_I,
    input  logic [ 3:0] TGC_I,
    input  logic [ 3:0] TGD_I,
    input  logic [ 4:2] ADR_I,
    output logic [31:0] DAT_O,
    output logic [ 3:0] TGD_O,
    output logic        ACK_O,
    output logic        RTY_O,
    output logic        quiet_o
);

  logic [2:0] cycles_q;
  logic cyc_q, asked;

  assign asked = STB_I && {LOCK_I, CTI_I, BTE_I, TGA_I, TGC_I, TGD_I} == '0;
  assign RTY_O = asked && (cycles_q < ADR_I || ADR_I == 7);
  assign ACK_O = asked && !RTY_O;
  assign DAT_O = 32'(cycles_q) + 1;
  assign {TGD_O, quiet_o} = '1;

  always_ff @(posedge CLK_I) begin
    cyc_q <= CYC_I;
    if (CYC_I && !cyc_q) cycles_q <= cycles_q + 1;
    if (RST_I || ACK_O) cycles_q <= '0;
  end

endmodule
