// A pipelined slave of 16 words that stalls every other clock and answers DELAY clocks late. Word 16
// gives `err`, and word 17 no answer. Word 18 counts the transfers.
module slow_ram #(
    parameter int DELAY = 1
) (
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        wb_cyc_i,
    input  logic        wb_stb_i,
    input  logic        wb_we_i,
    input  logic [ 6:2] wb_adr_i,
    input  logic [ 3:0] wb_sel_i,
    input  logic [31:0] wb_dat_i,
    output logic [31:0] wb_dat_o,
    output logic        wb_ack_o,
    output logic        wb_err_o,
    output logic        wb_stall_o,
    output logic        quiet_o
);

  logic [31:0] words_q[16], count_q;
  logic [DELAY:0] due_q;
  logic failing_q, taken;

  assign taken    = wb_stb_i && !wb_stall_o;
  assign wb_ack_o = due_q[DELAY] && !failing_q;
  assign wb_err_o = due_q[DELAY] && failing_q;
  assign quiet_o  = 1'b1;

  always_ff @(posedge clk_i) begin
    wb_stall_o <= !wb_stall_o || !wb_cyc_i;
    due_q <= wb_cyc_i ? (DELAY + 1)'({due_q, taken && wb_adr_i != 17}) : '0;
    if (taken) begin
      count_q   <= count_q + 1;
      failing_q <= wb_adr_i == 16;
      wb_dat_o  <= wb_adr_i == 18 ? count_q : words_q[wb_adr_i[5:2]];
      for (int lane = 0; lane < 4; lane++) begin
        if (wb_we_i && wb_sel_i[lane]) words_q[wb_adr_i[5:2]][8*lane+:8] <= wb_dat_i[8*lane+:8];
      end
    end
    if (rst_i) count_q <= '0;
  end

endmodule
