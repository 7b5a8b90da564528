// Time division: each master in turn has a slot of SLOT clocks, and may start one bus cycle at its
// beginning. An unused slot stays empty, so no master's timing depends on another's.
//
// A bus cycle that outlasts its slot delays the later slots, and no one loses a turn.
module arbiter_tdm #(
    parameter  int MASTERS    = 2,
    parameter  int SLOT       = arbiter_pkg::SLOT,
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

  localparam int SLOT_BITS = arbiter_pkg::index_bits(SLOT);

  logic [SLOT_BITS-1:0] left_q;  // clocks until the next slot is given
  logic [INDEX_BITS-1:0] turn_q;
  logic due;

  assign due = free_i && left_q == '0;
  assign grant_o = due && request_i[turn_q];
  assign winner_o = turn_q;

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      left_q <= '0;
      turn_q <= '0;
    end else if (due) begin
      left_q <= SLOT_BITS'(SLOT - 1);
      turn_q <= turn_q == INDEX_BITS'(MASTERS - 1) ? '0 : turn_q + 1'b1;
    end else if (left_q != '0) begin
      left_q <= left_q - 1'b1;
    end
  end

  logic unused;
  assign unused = ^{last_i, tag_i[0]};

endmodule
