// Finds the highest key, the lowest index winning a tie, by a tree of comparators.
//
// Each node (a heat) takes up to five keys and compares all pairs at once, so four cores and the
// DMA engine take the time of one comparison and sixteen that of two, while the area stays linear.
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

  localparam int HEAT = 5;

  function automatic logic [INDEX_BITS-1:0] play();
    logic [KEY_BITS-1:0] key[COUNT];
    logic [INDEX_BITS-1:0] index[COUNT];
    for (int i = 0; i < COUNT; i++) begin
      key[i]   = key_i[i];
      index[i] = INDEX_BITS'(i);
    end
    for (int step = 1; step < COUNT; step *= HEAT) begin
      for (int first = 0; first < COUNT; first += HEAT * step) begin
        logic [COUNT-1:0] beaten = '0;
        logic [KEY_BITS+INDEX_BITS-1:0] best = '0;
        for (int i = first; i < COUNT && i < first + HEAT * step; i += step) begin
          for (int j = i + step; j < COUNT && j < first + HEAT * step; j += step) begin
            if (key[j] > key[i]) beaten[i] = 1'b1;
            else beaten[j] = 1'b1;
          end
          if (!beaten[i]) best |= {key[i], index[i]};
        end
        {key[first], index[first]} = best;
      end
    end
    return index[0];
  endfunction

  always_comb begin
    winner_o = 'x;
    if (enable_i) winner_o = play();
  end

endmodule
