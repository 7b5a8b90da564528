// Each master holds its tag plus one in tickets, and one ticket is drawn for each grant. Shares
// follow the tags, and no one starves, but no wait has a bound.
//
// The draws are the same after every reset.
module arbiter_lottery #(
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

  localparam int TICKET_BITS = $clog2(MASTERS * 256 + 1);

  typedef logic [TICKET_BITS-1:0] tickets_t;

  logic [31:0] random_q;

  // Marsaglia's xorshift generator, which passes through every value but zero.
  function automatic logic [31:0] xorshift(logic [31:0] x);
    x ^= x << 13;
    x ^= x >> 17;
    return x ^ (x << 5);
  endfunction

  function automatic logic [INDEX_BITS-1:0] draw(logic [MASTERS-1:0] candidates, logic [15:0] fraction);
    tickets_t first[MASTERS];
    tickets_t sold = '0;
    tickets_t drawn;
    for (int m = 0; m < MASTERS; m++) begin
      first[m] = sold;
      sold += candidates[m] ? tickets_t'(tag_i[m]) + 1'b1 : '0;
    end
    drawn = tickets_t'((32'(sold) * 32'(fraction)) >> 16);
    draw  = '0;
    for (int m = 0; m < MASTERS; m++) if (candidates[m] && first[m] <= drawn) draw = INDEX_BITS'(m);
  endfunction

  assign grant_o = free_i && request_i != '0;

  always_comb begin
    winner_o = 'x;
    if (grant_o) winner_o = draw(request_i | last_i, random_q[31:16]);
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) random_q <= 32'h9E37_79B9;
    else if (grant_o) random_q <= xorshift(random_q);
  end

endmodule
