// A core's own RAM on the `local` topology: one port for the core, one for visitors.
//
// Neither side ever waits for the other unless they want the same word. Then the visitor goes
// first, and the core's access is refused: it takes the crossbar like any other, where the arbiter
// bounds its wait. A visitor stalls only while the core is in a read-modify-write of that word.
module bank
  import core_pkg::*;
  import soc_pkg::*;
#(
    parameter int BYTES = 4096
) (
    input logic clk_i,

    input  logic                 request_i,
    input  logic [          3:0] write_i,
    input  logic [BANK_BITS-1:2] offset_i,
    input  word_t                data_i,
    input  logic                 locked_i,         // the core holds the word at `locked_offset_i`
    input  logic [BANK_BITS-1:2] locked_offset_i,
    output logic                 refused_o,
    output word_t                data_o,

    input  logic   visited_i,  // `visit_i` is for this tile
    input  visit_t visit_i,
    output logic   stall_o,
    output word_t  visit_data_o
);

  localparam int TOP = $clog2(BYTES) - 1;

  logic visitor_wants;
  logic [3:0] visitor_write;

  always_comb begin
    {visitor_wants, stall_o} = '0;
    visitor_write = 'x;
    if (visit_i.bank) begin
      visitor_wants = visited_i;
      stall_o       = visited_i && locked_i && visit_i.offset[TOP:2] == locked_offset_i[TOP:2];
      visitor_write = visit_i.write && !stall_o ? visit_i.lanes : '0;
    end
  end

  always_comb begin
    refused_o = 1'b0;
    if (visit_i.bank || visit_i.lock) refused_o = visited_i && !locked_i && visit_i.offset[TOP:2] == offset_i[TOP:2];
  end

  block_ram #(
      .WORDS(BYTES / 4)
  ) storage (
      .clk_i,
      .a_enable_i(request_i),
      .a_write_i (refused_o ? '0 : write_i),
      .a_index_i (offset_i[TOP:2]),
      .a_data_i  (data_i),
      .a_data_o  (data_o),
      .b_enable_i(visitor_wants),
      .b_write_i (visitor_write),
      .b_index_i (visit_i.offset[TOP:2]),
      .b_data_i  (visit_i.data),
      .b_data_o  (visit_data_o)
  );

  logic unused;
  assign unused = ^{visit_i, offset_i, locked_offset_i};

endmodule
