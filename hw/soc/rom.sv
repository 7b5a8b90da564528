// One copy of the ROM: a port for fetches, and one for data that the load port borrows.
// Each reads in every cycle, and has the word in the next. Addresses are not checked for range.
module rom
  import soc_pkg::*;
#(
    parameter int   BYTES  = 4096,
    parameter logic PRESET = 1'b0
) (
    input  logic        clk_i,
    input  rom_load_t   load_i,
    input  logic [31:0] fetch_address_i,
    output logic [31:0] fetch_data_o,
    input  logic [31:0] read_address_i,
    output logic [31:0] read_data_o
);

  localparam int TOP = $clog2(BYTES) - 1;

  block_ram #(
      .WORDS(BYTES / 4),
      .FILE (PRESET ? "rom.mem" : "")
  ) storage (
      .clk_i,
      .a_enable_i(1'b1),
      .a_write_i ('0),
      .a_index_i (fetch_address_i[TOP:2]),
      .a_data_i  ('0),
      .a_data_o  (fetch_data_o),
      .b_enable_i(1'b1),
      .b_write_i (load_i.valid ? load_i.lanes : '0),
      .b_index_i (load_i.valid ? load_i.address[TOP:2] : read_address_i[TOP:2]),
      .b_data_i  (load_i.data),
      .b_data_o  (read_data_o)
  );

  logic unused;
  assign unused = ^{load_i.address, fetch_address_i, read_address_i};

endmodule
