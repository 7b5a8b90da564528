// Steers a core's fetches: to its own ROM, which answers in the next cycle; to its own bank, which
// takes two and lets data go first; or else onto Wishbone. Only ROM and RAM hold code.
//
// The ROM reads whatever address the core shows, and the address is decoded a cycle later, which keeps
// the address decoder off the path from a jump's target to the ROM.
module fetch_port
  import core_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input logic       clk_i,
    input logic       rst_i,
    input logic [3:0] hart_id_i,

    input  logic   request_i,
    input  word_t  address_i,
    input  tag_t   tag_i,
    output reply_t reply_o,
    output word_t  data_o,

    input  word_t rom_data_i,
    output logic  bank_request_o,  // at `bus_o.adr`
    input  logic  bank_busy_i,
    input  logic  bank_refused_i,
    input  word_t bank_data_i,

    output wb_req_t bus_o,
    input  wb_rsp_t bus_i
);

  logic new_q;  // the request has not been sent anywhere yet
  logic from_bank_q, pending_q, strobe_q;
  logic [31:2] word_q;
  tag_t tag_q;

  word_t address;
  own_t  own;
  tile_decoder #(
      .CFG(CFG)
  ) decoder (
      .hart_id_i,
      .address_i(address),
      .own_o    (own)
  );

  assign address = {word_q, 2'b00};

  logic bank_waits, is_remote, is_device;
  always_comb begin
    {bank_request_o, bank_waits, is_remote, is_device} = '0;
    if (new_q && !own.rom) begin
      if (own.bank) {bank_request_o, bank_waits} = {!bank_busy_i, bank_busy_i};
      else if (address < map_pkg::CLINT_BASE) is_remote = 1'b1;
      else is_device = 1'b1;
    end
  end

  // With no memory of its own, the port has nothing to decide, and strobes at once.
  logic to_bus;
  assign to_bus = !CFG.local_memory ? request_i : is_remote || (bank_request_o && bank_refused_i);

  always_ff @(posedge clk_i) begin
    new_q       <= CFG.local_memory && (request_i || bank_waits);
    from_bank_q <= bank_request_o && !bank_refused_i;
    pending_q   <= to_bus || (pending_q && !bus_i.ack && !bus_i.err);
    strobe_q    <= to_bus || (strobe_q && bus_i.stall);
    tag_q       <= tag_i;
    if (request_i) word_q <= address_i[31:2];
    if (rst_i) {new_q, from_bank_q, pending_q, strobe_q} <= '0;
  end

  assign bus_o = '{
          cyc: pending_q,
          stb: strobe_q,
          cti: CTI_END,
          sel: '1,
          tag: tag_q,
          adr: address,
          default: '0
      };

  // On `local`, a word from the bus spends a cycle in a register. That keeps the crossbar out of
  // the chip's longest path, which runs from the ROM through the decoder.
  logic bus_ack_q, bus_err_q;
  word_t bus_data_q;

  always_ff @(posedge clk_i) begin
    bus_ack_q  <= bus_i.ack && !rst_i;
    bus_err_q  <= (bus_i.err || is_device) && !rst_i;
    bus_data_q <= bus_i.dat;
  end

  if (CFG.local_memory) begin : g_local
    assign reply_o = '{ack: (new_q && own.rom) || from_bank_q || bus_ack_q, err: bus_err_q};
    assign data_o  = new_q ? rom_data_i : from_bank_q ? bank_data_i : bus_data_q;
  end else begin : g_shared
    assign reply_o = '{ack: bus_i.ack, err: bus_i.err};
    assign data_o  = bus_i.dat;
    logic unused_here;
    assign unused_here = ^{rom_data_i, bank_data_i, from_bank_q, bus_ack_q, bus_err_q, bus_data_q};
  end

  logic unused;
  assign unused = ^{address_i[1:0], own};

endmodule
