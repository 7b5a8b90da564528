// A memory with two independent ports, written so that synthesis makes block RAM of it.
//
// An enabled port reads, and has the word in the next cycle, or writes the lanes that it names. The
// two ports must not address the same word in a cycle in which either writes it.
module block_ram #(
    parameter  int WORDS = 1024,
    parameter      FILE  = "",    // the words that it powers up with, for $readmemh
    localparam int BITS  = $clog2(WORDS)
) (
    input logic clk_i,

    input  logic            a_enable_i,
    input  logic [     3:0] a_write_i,
    input  logic [BITS-1:0] a_index_i,
    input  logic [    31:0] a_data_i,
    output logic [    31:0] a_data_o,

    input  logic            b_enable_i,
    input  logic [     3:0] b_write_i,
    input  logic [BITS-1:0] b_index_i,
    input  logic [    31:0] b_data_i,
    output logic [    31:0] b_data_o
);

  (* no_rw_check, ram_style = "block" *) logic [31:0] words_q[WORDS];

  if (FILE != 0) begin : g_preset
    initial $readmemh(FILE, words_q);
  end

  // Two processes, so that synthesis builds no priority between the ports.
  always @(posedge clk_i) begin
    if (a_enable_i) begin
      a_data_o <= words_q[a_index_i];
      for (int lane = 0; lane < 4; lane++) begin
        if (a_write_i[lane]) words_q[a_index_i][8*lane+:8] <= a_data_i[8*lane+:8];
      end
    end
  end

  always @(posedge clk_i) begin
    if (b_enable_i) begin
      b_data_o <= words_q[b_index_i];
      for (int lane = 0; lane < 4; lane++) begin
        if (b_write_i[lane]) words_q[b_index_i][8*lane+:8] <= b_data_i[8*lane+:8];
      end
    end
  end

endmodule
