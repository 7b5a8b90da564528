// Gives one of the user's modules a Wishbone port of its own, classic or pipelined.
//
// The module sees one transfer in each bus cycle, and `cyc` low for a clock between two. The bus
// stalls until the module replies and has the reply a clock later, so replies keep their order
// among all peripherals, and what the module drives at other times reaches no one.
module user_port
  import wb_pkg::*;
#(
    parameter logic PIPELINED = 1'b0
) (
    input  logic    clk_i,
    input  logic    rst_i,
    input  logic    select_i,
    output wb_rsp_t rsp_o,

    output logic        cyc_o,
    output logic        stb_o,
    input  logic        stall_i,
    input  logic        ack_i,
    input  logic        err_i,
    input  logic [31:0] dat_i
);

  logic sent_q, ack_q, err_q, replied;
  logic [31:0] dat_q;

  assign cyc_o   = select_i && !ack_q && !err_q;
  assign stb_o   = cyc_o && !sent_q;
  assign replied = cyc_o && (ack_i || err_i);
  assign rsp_o   = '{stall: select_i && !replied, ack: ack_q, err: err_q, dat: dat_q};

  always_ff @(posedge clk_i) begin
    sent_q <= PIPELINED && cyc_o && !replied && (sent_q || !stall_i);
    ack_q  <= replied && !err_i;
    err_q  <= replied && err_i;
    dat_q  <= replied ? dat_i : '0;
    if (rst_i) {sent_q, ack_q, err_q} <= '0;
  end

endmodule
