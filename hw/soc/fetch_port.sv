// Steers a core's fetches: to its own ROM, which answers in the next cycle; to its own bank, which
// takes two and lets data go first; or else onto Wishbone. Only ROM and RAM hold code.
//
// The ROM reads whatever address the core shows, and the address is decoded a cycle later, so that
// a jump has nothing but the memory behind it.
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
  logic from_bank_q, pending_q, strobe_q, forbidden_q;
  logic [31:2] word_q;
  tag_t tag_q;

  word_t address;
  logic is_rom, is_own, is_code;
  assign address = {word_q, 2'b00};
  assign is_rom = CFG.local_memory && in_rom(CFG, address);
  assign is_own = CFG.local_memory && in_bank(CFG, hart_id_i, address);
  assign is_code = address < map_pkg::CLINT_BASE;
  assign bank_request_o = new_q && is_own && !bank_busy_i;

  // With no memory of its own, the port has nothing to decide, and strobes at once.
  logic to_bus;
  assign to_bus = !CFG.local_memory ? request_i :
                  new_q && is_code && !is_rom && (!is_own || (bank_request_o && bank_refused_i));

  always_ff @(posedge clk_i) begin
    new_q       <= CFG.local_memory && (request_i || (new_q && is_own && bank_busy_i));
    from_bank_q <= bank_request_o && !bank_refused_i;
    forbidden_q <= new_q && !is_code;
    pending_q   <= to_bus || (pending_q && !bus_i.ack && !bus_i.err);
    strobe_q    <= to_bus || (strobe_q && bus_i.stall);
    if (request_i) word_q <= address_i[31:2];
    if (to_bus) tag_q <= tag_i;
    if (rst_i) {new_q, from_bank_q, forbidden_q, pending_q, strobe_q} <= '0;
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

  assign reply_o = '{ack: (new_q && is_rom) || from_bank_q || bus_i.ack, err: forbidden_q || bus_i.err};
  assign data_o  = new_q ? rom_data_i : from_bank_q ? bank_data_i : bus_i.dat;

  logic unused;
  assign unused = ^address_i[1:0];

endmodule
