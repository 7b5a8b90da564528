// A queue whose head can be read in the clock after it is written. DEPTH is a power of two.
// A push when it is full, or a pop when it is empty, does nothing.
module fifo #(
    parameter  int WIDTH      = 8,
    parameter  int DEPTH      = 16,
    localparam int INDEX_BITS = $clog2(DEPTH)
) (
    input  logic                clk_i,
    input  logic                clear_i,
    input  logic                push_i,
    input  logic [WIDTH-1:0]    data_i,
    input  logic                pop_i,
    output logic [WIDTH-1:0]    head_o,
    output logic [INDEX_BITS:0] count_o
);

  logic [WIDTH-1:0] slots[DEPTH];
  logic [INDEX_BITS:0] pushed_q, popped_q;

  assign count_o = pushed_q - popped_q;
  assign head_o  = slots[popped_q[INDEX_BITS-1:0]];

  always_ff @(posedge clk_i) begin
    if (push_i && !count_o[INDEX_BITS]) begin
      slots[pushed_q[INDEX_BITS-1:0]] <= data_i;
      pushed_q <= pushed_q + 1'b1;
    end
    if (pop_i && count_o != '0) popped_q <= popped_q + 1'b1;
    if (clear_i) begin
      pushed_q <= '0;
      popped_q <= '0;
    end
  end

endmodule
