// The masters take turns, whatever their tags, and a master that does not request is skipped.
// No request is passed over more than MASTERS - 1 times.
module arbiter_round_robin #(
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

  logic [MASTERS-1:0] ahead_q;  // the masters after the latest winner

  function automatic logic [INDEX_BITS-1:0] lowest(logic [MASTERS-1:0] masters);
    lowest = '0;
    for (int m = MASTERS - 1; m >= 0; m--) if (masters[m]) lowest = INDEX_BITS'(m);
  endfunction

  assign grant_o = free_i && request_i != '0;

  always_comb begin
    winner_o = 'x;
    if (grant_o) winner_o = lowest((request_i & ahead_q) != '0 ? request_i & ahead_q : request_i);
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) ahead_q <= {MASTERS{1'b1}} << 1;
    else if (grant_o) ahead_q <= {MASTERS{1'b1}} << 1 << winner_o;
  end

  logic unused;
  assign unused = ^{last_i, tag_i[0]};

endmodule
