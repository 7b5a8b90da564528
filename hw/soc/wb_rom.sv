// The one ROM of the `shared` topology, with a port on each crossbar. A write, or the read that
// begins a read-modify-write, gets `err`.
module wb_rom
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input logic      clk_i,
    input logic      rst_i,
    input rom_load_t load_i,

    input  wb_req_t data_req_i,
    output wb_rsp_t data_rsp_o,
    input  wb_req_t fetch_req_i,
    output wb_rsp_t fetch_rsp_o
);

  logic [31:0] data, instruction;

  rom #(
      .BYTES (CFG.rom_bytes),
      .PRESET(CFG.preset_rom)
  ) rom (
      .clk_i,
      .load_i,
      .fetch_address_i(fetch_req_i.adr),
      .fetch_data_o   (instruction),
      .read_address_i (data_req_i.adr),
      .read_data_o    (data)
  );

  wb_reply data_reply (
      .clk_i,
      .rst_i,
      .strobe_i (data_req_i.cyc && data_req_i.stb),
      .stall_i  (1'b0),
      .allowed_i(in_rom(CFG, data_req_i.adr) && !data_req_i.we && !data_req_i.lock),
      .data_i   (data),
      .rsp_o    (data_rsp_o)
  );

  wb_reply fetch_reply (
      .clk_i,
      .rst_i,
      .strobe_i (fetch_req_i.cyc && fetch_req_i.stb),
      .stall_i  (1'b0),
      .allowed_i(in_rom(CFG, fetch_req_i.adr)),
      .data_i   (instruction),
      .rsp_o    (fetch_rsp_o)
  );

  logic unused;
  assign unused = ^{data_req_i, fetch_req_i};

endmodule
