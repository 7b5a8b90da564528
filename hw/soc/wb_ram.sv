// A RAM behind the crossbar: a data port, and a read-only port for fetches that `local` leaves idle.
//
// It answers for BANKS of the cores' banks and for the first BYTES of the window at BASE, packed
// into one array, and with `err` elsewhere. Only the data port writes, so owning it is all that a
// read-modify-write needs. A fetch of the word being written stalls for that cycle.
module wb_ram
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter logic [31:0] BASE       = '0,
    parameter logic [31:0] WINDOW     = 4096,
    parameter int unsigned BYTES      = 4096,
    parameter int unsigned BANKS      = 0,
    parameter int unsigned BANK_BYTES = 0
) (
    input logic clk_i,
    input logic rst_i,

    input  wb_req_t data_req_i,
    output wb_rsp_t data_rsp_o,
    input  wb_req_t fetch_req_i,
    output wb_rsp_t fetch_rsp_o
);

  localparam int WORDS = (BANKS * BANK_BYTES + BYTES) / 4;
  typedef logic [$clog2(WORDS)-1:0] index_t;

  function automatic logic is_bank(logic [31:0] address);
    return BANKS != 0 && in_window(address, map_pkg::BANKS_BASE, map_pkg::BANKS_WINDOW);
  endfunction

  function automatic logic is_mapped(logic [31:0] address);
    if (!is_bank(address)) return is_within(address, BASE, WINDOW, BYTES);
    return int'(bank_of(address)) < int'(BANKS) && int'(address & (map_pkg::BANKS_STRIDE - 1)) < int'(BANK_BYTES);
  endfunction

  function automatic index_t index_of(logic [31:0] address);
    if (!is_bank(address)) return index_t'((address & (WINDOW - 1)) >> 2);
    return index_t'((BYTES + bank_of(address) * BANK_BYTES + (address & (map_pkg::BANKS_STRIDE - 1))) >> 2);
  endfunction

  logic data_strobe, fetch_strobe, data_mapped, collides;
  logic [31:0] data, instruction;
  assign data_strobe  = data_req_i.cyc && data_req_i.stb;
  assign fetch_strobe = fetch_req_i.cyc && fetch_req_i.stb;
  assign data_mapped  = is_mapped(data_req_i.adr);
  assign collides = fetch_strobe && data_strobe && data_req_i.we && data_req_i.adr[31:2] == fetch_req_i.adr[31:2];

  block_ram #(
      .WORDS(WORDS)
  ) storage (
      .clk_i,
      .a_enable_i(data_strobe),
      .a_write_i (data_req_i.we && data_mapped ? data_req_i.sel : '0),
      .a_index_i (index_of(data_req_i.adr)),
      .a_data_i  (data_req_i.dat),
      .a_data_o  (data),
      .b_enable_i(fetch_strobe),
      .b_write_i ('0),
      .b_index_i (index_of(fetch_req_i.adr)),
      .b_data_i  ('0),
      .b_data_o  (instruction)
  );

  wb_reply data_reply (
      .clk_i,
      .rst_i,
      .strobe_i (data_strobe),
      .stall_i  (1'b0),
      .allowed_i(data_mapped),
      .data_i   (data),
      .rsp_o    (data_rsp_o)
  );

  wb_reply fetch_reply (
      .clk_i,
      .rst_i,
      .strobe_i (fetch_strobe),
      .stall_i  (collides),
      .allowed_i(is_mapped(fetch_req_i.adr)),
      .data_i   (instruction),
      .rsp_o    (fetch_rsp_o)
  );

  logic unused;
  assign unused = ^{data_req_i, fetch_req_i};

endmodule
