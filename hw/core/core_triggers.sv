// Four triggers (Sdtrig, type `mcontrol6`). Each names a byte, or an aligned block of any power of
// two, and halts the core before an instruction there runs, or before a load, store or atomic
// touches it. They are the external debugger's: machine mode may read them, but not change them.
//
// Only registered values are compared, and the results are registered too. The pc is compared as an
// instruction enters the execute stage, at no cost. A data address is known too late for that, so
// while a trigger watches data, every access waits two cycles: its address goes ahead into the
// memory stage, and is compared there.
module core_triggers
  import core_pkg::*;
  import core_debug_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic halted_i,

    input logic       advance_i,
    input word_t      decode_pc_i,
    input logic       waiting_i,
    input intent_t    intent_i,
    input logic       memory_done_i,
    input logic       memory_trap_i,
    input logic [1:0] memory_size_i,
    input word_t      memory_address_i,

    output logic holds_o,
    output logic fires_o,  // for the instruction in the execute stage

    input  logic [11:0] csr_number_i,
    input  logic        csr_write_i,
    input  word_t       csr_data_i,
    output logic        csr_exists_o,
    output word_t       csr_value_o
);

  localparam int TRIGGERS = 4;
  localparam logic [11:0] TSELECT = 12'h7A0, TDATA1 = 12'h7A1, TDATA2 = 12'h7A2, TINFO = 12'h7A4;
  localparam word_t TDATA1_FIXED = 32'h6800_1000;  // type 6, dmode, and the action is to halt
  localparam word_t VERSION_1_TYPE_6 = 32'h0100_0040;
  localparam logic [3:0] MATCH_NAPOT = 4'd1;

  logic [$clog2(TRIGGERS)-1:0] select_q;
  logic [TRIGGERS-1:0] enabled_q, is_block_q, on_execute_q, on_store_q, on_load_q;
  word_t address_q[TRIGGERS];

  always_comb begin
    csr_exists_o = 1'b1;
    unique case (csr_number_i)
      TSELECT: csr_value_o = word_t'(select_q);
      TDATA1: begin
        csr_value_o      = TDATA1_FIXED;
        csr_value_o[7:6] = {is_block_q[select_q], enabled_q[select_q]};
        csr_value_o[2:0] = {on_execute_q[select_q], on_store_q[select_q], on_load_q[select_q]};
      end
      TDATA2:  csr_value_o = address_q[select_q];
      TINFO:   csr_value_o = VERSION_1_TYPE_6;
      default: {csr_exists_o, csr_value_o} = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (csr_write_i && csr_number_i == TSELECT) select_q <= csr_data_i[$bits(select_q)-1:0];
    if (csr_write_i && halted_i && csr_number_i == TDATA2) address_q[select_q] <= csr_data_i;
    if (csr_write_i && halted_i && csr_number_i == TDATA1) begin
      {is_block_q[select_q], enabled_q[select_q]} <= {csr_data_i[10:7] == MATCH_NAPOT, csr_data_i[6]};
      {on_execute_q[select_q], on_store_q[select_q], on_load_q[select_q]} <= csr_data_i[2:0];
    end
    if (rst_i) {select_q, enabled_q, is_block_q, on_execute_q, on_store_q, on_load_q} <= '0;
  end

  word_t significant;  // the bits in which the bytes of one access agree
  logic [TRIGGERS-1:0] at_pc, at_data, on_access;
  assign significant = {{30{1'b1}}, !memory_size_i[1], memory_size_i == 2'b00};
  assign on_access   = (intent_i.reads ? on_load_q : '0) | (intent_i.writes ? on_store_q : '0);

  for (genvar i = 0; i < TRIGGERS; i++) begin : g_trigger
    word_t ignored_q;  // in a block's address, the lowest zero and the ones below it
    always_ff @(posedge clk_i) ignored_q <= address_q[i] ^ (address_q[i] + word_t'(is_block_q[i]));
    assign at_pc[i]   = ((address_q[i] ^ decode_pc_i) & ~ignored_q) == '0;
    assign at_data[i] = ((address_q[i] ^ memory_address_i) & ~ignored_q & significant) == '0;
  end

  logic watching_q, sent_q, compared_q;
  assign holds_o = watching_q && intent_i != '0 && !compared_q;

  always_ff @(posedge clk_i) begin
    watching_q <= !halted_i && (enabled_q & (on_load_q | on_store_q)) != '0;
    sent_q     <= holds_o && memory_done_i && !waiting_i && !sent_q;
    if (sent_q) begin
      compared_q <= 1'b1;
      if ((enabled_q & on_access & at_data) != '0) fires_o <= 1'b1;
    end
    if (advance_i) fires_o <= (enabled_q & on_execute_q & at_pc) != '0;
    if (advance_i || memory_trap_i || rst_i) compared_q <= 1'b0;
  end

endmodule
