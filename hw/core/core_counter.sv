// A 64-bit counter whose halves can be written. A write takes the place of that cycle's count.
module core_counter
  import core_pkg::*;
(
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        count_i,
    input  logic        write_i,
    input  logic        high_i,
    input  word_t       data_i,
    output logic [63:0] value_o
);

  logic [63:0] value_q;
  assign value_o = value_q;

  always_ff @(posedge clk_i) begin
    if (rst_i) value_q <= '0;
    else if (write_i) value_q <= high_i ? {data_i, value_q[31:0]} : {value_q[63:32], data_i};
    else if (count_i) value_q <= value_q + 64'd1;
  end

endmodule
