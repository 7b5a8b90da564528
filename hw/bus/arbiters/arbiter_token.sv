// Token passing: a token moves on to the next master in each clock in which the slave is free, and
// only its holder is granted the slave. Tags do not count, and even a lone master waits for it.
//
// During a bus cycle the token rests with the master after the owner, so no one misses a turn. If it
// moved on, cycles as long as its round would always end with it back at their own master, and the
// rest would starve. No request is passed over more than MASTERS - 1 times.
module arbiter_token #(
    parameter  int MASTERS    = 2,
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

  logic [INDEX_BITS-1:0] holder_q;

  assign grant_o  = free_i && request_i[holder_q];
  assign winner_o = holder_q;

  always_ff @(posedge clk_i) begin
    if (rst_i) holder_q <= '0;
    else if (free_i) holder_q <= holder_q == INDEX_BITS'(MASTERS - 1) ? '0 : holder_q + 1'b1;
  end

  logic unused;
  assign unused = ^{last_i, tag_i[0]};

endmodule
