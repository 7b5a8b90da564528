// A core's own RAM on the `local` topology: one port for the core, and one for remote accesses,
// which other cores and the DMA engine make through the crossbar.
//
// Neither side waits for the other unless they want the same word. Then the remote access goes
// first, and the core's is refused: it is sent through the crossbar instead, where the arbiter bounds
// its wait. A remote access stalls only while the core is in a read-modify-write of that word.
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

    input  logic    remote_hit_i,  // `remote_i` is for this tile
    input  remote_t remote_i,
    output logic    stall_o,
    output word_t   remote_data_o
);

  localparam int TOP = $clog2(BYTES) - 1;

  logic remote_enable;
  logic [3:0] remote_write;

  always_comb begin
    {remote_enable, stall_o} = '0;
    remote_write = 'x;
    if (remote_i.bank) begin
      remote_enable = remote_hit_i;
      stall_o       = remote_hit_i && locked_i && remote_i.offset[TOP:2] == locked_offset_i[TOP:2];
      remote_write  = remote_i.write && !stall_o ? remote_i.lanes : '0;
    end
  end

  always_comb begin
    refused_o = 1'b0;
    if (remote_i.bank || remote_i.lock) begin
      refused_o = remote_hit_i && !locked_i && remote_i.offset[TOP:2] == offset_i[TOP:2];
    end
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
      .b_enable_i(remote_enable),
      .b_write_i (remote_write),
      .b_index_i (remote_i.offset[TOP:2]),
      .b_data_i  (remote_i.data),
      .b_data_o  (remote_data_o)
  );

  logic unused;
  assign unused = ^{remote_i, offset_i, locked_offset_i};

endmodule
