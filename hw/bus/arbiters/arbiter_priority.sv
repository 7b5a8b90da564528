// The highest tag wins, and a tie goes to the lower master. A low tag can wait for ever.
module arbiter_priority #(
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

  typedef struct packed {
    logic        candidate;
    wb_pkg::tag_t tag;
    logic        requesting;  // so the slave is held for `last_i` only if its tag is higher
  } key_t;

  key_t key[MASTERS];

  assign grant_o = free_i && request_i != '0;

  always_comb begin
    key = '{default: 'x};
    if (grant_o) begin
      for (int m = 0; m < MASTERS; m++) key[m] = {request_i[m] | last_i[m], tag_i[m], request_i[m]};
    end
  end

  tournament #(
      .COUNT   (MASTERS),
      .KEY_BITS($bits(key_t))
  ) u_tournament (
      .enable_i(grant_o),
      .key_i   (key),
      .winner_o
  );

  logic unused;
  assign unused = clk_i ^ rst_i;

endmodule
