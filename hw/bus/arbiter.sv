// Picks the arbiter by name. Every module in arbiters/ has this port list, and this contract:
//
// In a clock with `free_i`, it may raise `grant_o` to give the slave to `winner_o` from the next
// clock on. The winner is one of `request_i` or, if someone requests, `last_i`: the master whose
// bus cycle ends in this clock, and which cannot ask again before the next. Granting it holds the
// slave for that one clock; without this, a master could never win twice in a row.
//
// The outputs are combinational, and `winner_o` means nothing without `grant_o`. While no one
// requests, the state repeats every `arbiter_pkg::frame_cycles` clocks.
module arbiter #(
    parameter config_pkg::name_t NAME = "bounded",
    parameter int MASTERS = 2,
    // PATIENCE is for `bounded` only, and SLOT for `tdm`.
    /* verilator lint_off UNUSEDPARAM */
    parameter int PATIENCE = MASTERS,
    parameter int SLOT = arbiter_pkg::SLOT,
    /* verilator lint_on UNUSEDPARAM */
    localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS)
) (
    input  logic                  clk_i,
    input  logic                  rst_i,
    input  logic                  free_i,
    input  logic [MASTERS-1:0]    request_i,
    input  logic [MASTERS-1:0]    last_i,
    input  wb_pkg::tag_t          tag_i[MASTERS],
    output logic                  grant_o,
    output logic [INDEX_BITS-1:0] winner_o
);

  case (NAME)
    "bounded": begin : g_bounded arbiter_bounded #(MASTERS, PATIENCE) u_policy (.*); end
    "priority": begin : g_priority arbiter_priority #(MASTERS) u_policy (.*); end
    "round-robin": begin : g_round_robin arbiter_round_robin #(MASTERS) u_policy (.*); end
    "tdm": begin : g_tdm arbiter_tdm #(MASTERS, SLOT) u_policy (.*); end
    "token": begin : g_token arbiter_token #(MASTERS) u_policy (.*); end
    "lottery": begin : g_lottery arbiter_lottery #(MASTERS) u_policy (.*); end
    default: begin : g_unknown $error("hw/bus/arbiter.sv has no line for this arbiter"); end
  endcase

endmodule
