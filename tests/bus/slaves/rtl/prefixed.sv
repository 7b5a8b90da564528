// Four registers behind a pipelined port, with each direction in front of its name. Its macro and
// its net type would break the files after it, if they leaked.
`default_nettype none
`define STEP 0
module prefixed (
    input  wire         i_clk,
    input  wire         i_reset,
    input  wire         i_wb_cyc,
    input  wire         i_wb_stb,
    input  wire         i_wb_we,
    input  wire  [ 1:0] i_wb_addr,
    input  wire  [31:0] i_wb_data,
    input  wire  [ 1:0] i_wb_sel,    // of 16 bits each
    output logic        o_wb_stall,
    output logic        o_wb_ack,
    output logic [31:0] o_wb_data,
    input  wire         i_enable,
    output logic        o_full_int,
    output logic        o_odd_int,
    output logic        o_err,       // not the bus's, since it lacks the prefix
    output logic        quiet_o
);

  logic [3:0][1:0][15:0] words_q;

  assign {o_wb_stall, o_err, quiet_o} = 3'b011;
  assign o_full_int = words_q[0] == '1;
  assign o_odd_int = words_q[0] == 32'h0DD;

  always_ff @(posedge i_clk) begin
    o_wb_ack  <= i_wb_cyc && i_wb_stb && i_enable;
    o_wb_data <= words_q[i_wb_addr];
    for (int half = 0; half < 2; half++) begin
      if (i_wb_stb && i_wb_we && i_wb_sel[half]) words_q[i_wb_addr][half] <= i_wb_data[16*half+:16];
    end
    if (i_reset) words_q <= '0;
  end

endmodule
