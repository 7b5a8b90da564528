// Steers a core's loads and stores: to its own ROM, bank or timer, which answer in the next cycle,
// or else onto Wishbone, driven from registers.
module data_port
  import core_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input logic       clk_i,
    input logic       rst_i,
    input logic [3:0] hart_id_i,

    input  access_t access_i,
    input  word_t   address_i,
    input  word_t   data_i,
    input  tag_t    tag_i,
    output reply_t  reply_o,
    output word_t   data_o,

    input  word_t      rom_data_i,
    output logic       bank_request_o,
    output logic       bank_locked_o,
    output logic       bank_wrote_o,    // the bank was written in the last cycle, at `bus_o.adr`
    input  logic       bank_refused_i,
    input  word_t      bank_data_i,
    output logic [3:0] timer_write_o,   // byte enables, to write `bus_o.dat` at `bus_o.adr`
    input  word_t      timer_data_i,

    output wb_req_t bus_o,
    input  wb_rsp_t bus_i
);

  typedef enum logic [1:0] {
    TO_ROM,
    TO_BANK,
    TO_TIMER,
    TO_BUS
  } route_e;

  own_t own;
  tile_decoder #(
      .CFG(CFG)
  ) decoder (
      .hart_id_i,
      .address_i,
      .own_o(own)
  );

  logic modifies, is_rom, is_timer;
  assign modifies       = access_i.write || access_i.lock;
  assign is_rom         = own.rom && !modifies;
  assign is_timer       = own.timer || (own.mtime && !modifies);
  assign bank_request_o = access_i.valid && own.bank;

  route_e route, route_q;
  assign route = bank_request_o && !bank_refused_i ? TO_BANK : is_rom ? TO_ROM : is_timer ? TO_TIMER : TO_BUS;

  logic answered_q;  // the tile's ROM, bank or timer replies in this cycle
  logic pending_q, strobe_q, write_q, lock_q;
  logic [3:0] lanes_q;
  tag_t tag_q;
  word_t address_q, data_q;

  always_ff @(posedge clk_i) begin
    answered_q <= 1'b0;
    tag_q      <= tag_i;
    if (!bus_i.stall) strobe_q <= 1'b0;
    if (!pending_q || bus_i.ack || bus_i.err) begin
      pending_q <= 1'b0;
      lock_q    <= lock_q && access_i.lock;
    end
    if (access_i.valid) begin
      answered_q <= route != TO_BUS;
      pending_q  <= route == TO_BUS;
      strobe_q   <= route == TO_BUS;
      route_q    <= route;
      write_q    <= access_i.write;
      lock_q     <= access_i.lock;
      lanes_q    <= access_i.lanes;
      address_q  <= address_i;
      data_q     <= data_i;
    end
    if (rst_i) {answered_q, pending_q, strobe_q, lock_q} <= '0;
  end

  logic is_open;  // the read of a read-modify-write has been made, and the write has not
  assign is_open       = lock_q && !write_q;
  assign bank_locked_o = is_open && route_q == TO_BANK;
  assign bank_wrote_o  = answered_q && write_q && route_q == TO_BANK;
  assign timer_write_o = answered_q && write_q && route_q == TO_TIMER ? lanes_q : '0;

  assign bus_o = '{
          cyc: pending_q || (is_open && route_q == TO_BUS),
          stb: strobe_q,
          we: write_q,
          lock: lock_q && route_q == TO_BUS,
          cti: is_open ? CTI_CLASSIC : CTI_END,
          sel: lanes_q,
          tag: tag_q,
          adr: address_q,
          dat: data_q
      };

  assign reply_o = '{ack: answered_q || bus_i.ack, err: bus_i.err};
  always_comb begin
    unique case (route_q)
      TO_ROM:   data_o = rom_data_i;
      TO_BANK:  data_o = bank_data_i;
      TO_TIMER: data_o = timer_data_i;
      TO_BUS:   data_o = bus_i.dat;
    endcase
  end

endmodule
