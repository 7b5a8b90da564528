// Finds the highest key, the lowest index winning a tie, in a tree of COUNT - 1 comparisons.
//
// Combinational. Without `enable_i` the result is unknown, which costs no logic and lets a
// simulator skip the work.
module tournament #(
    parameter  int COUNT      = 2,
    parameter  int KEY_BITS   = 8,
    localparam int INDEX_BITS = arbiter_pkg::index_bits(COUNT)
) (
    input  logic                  enable_i,
    input  logic [KEY_BITS-1:0]   key_i[COUNT],
    output logic [INDEX_BITS-1:0] winner_o
);

  function automatic logic [INDEX_BITS-1:0] play();
    logic [KEY_BITS-1:0] key[COUNT];
    logic [INDEX_BITS-1:0] index[COUNT];
    for (int i = 0; i < COUNT; i++) begin
      key[i]   = key_i[i];
      index[i] = INDEX_BITS'(i);
    end
    for (int step = 1; step < COUNT; step *= 2) begin
      for (int i = 0; i + step < COUNT; i += 2 * step) begin
        if (key[i+step] > key[i]) begin
          key[i]   = key[i+step];
          index[i] = index[i+step];
        end
      end
    end
    return index[0];
  endfunction

  always_comb begin
    winner_o = 'x;
    if (enable_i) winner_o = play();
  end

endmodule
