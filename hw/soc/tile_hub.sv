// The one slave port through which every tile's timer and, on `local`, bank is reached. It also
// holds `mtime`. It answers in the next cycle, with `err` for an address between the banks or of a
// core that the chip lacks.
module tile_hub
  import core_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input logic clk_i,
    input logic rst_i,

    input  wb_req_t req_i,
    output wb_rsp_t rsp_o,

    output remote_t              remote_o,
    input  logic [CFG.cores-1:0] stall_i,
    input  word_t                data_i[CFG.cores],

    input  logic        frozen_i,
    output logic [63:0] time_o
);

  localparam int TILE_BITS = CFG.cores > 1 ? $clog2(CFG.cores) : 1;

  logic is_bank, is_timer, is_time, strobe;
  assign strobe = req_i.cyc && req_i.stb;

  always_comb begin
    {is_bank, is_timer, is_time} = 'x;
    remote_o = '{bank: 1'b0, timer: 1'b0, lock: 1'b0, default: 'x};
    if (req_i.cyc) begin
      is_bank = CFG.local_memory && in_a_bank(CFG, req_i.adr);
      is_timer = (is_msip_or_doorbell(req_i.adr) || is_mtimecmp(req_i.adr)) && 32'(timer_of(req_i.adr)) < CFG.cores;
      is_time = is_mtime(req_i.adr);
      remote_o = '{
          bank: req_i.stb && is_bank,
          timer: req_i.stb && is_timer,
          lock: req_i.lock && is_bank,
          write: req_i.we,
          lanes: req_i.sel,
          tile: (req_i.adr & map_pkg::CLINT_BASE) != '0 ? timer_of(req_i.adr) : bank_of(req_i.adr),
          offset: req_i.adr[BANK_BITS-1:2],
          data: req_i.dat
      };
    end
  end

  timebase #(
      .CLOCK_HZ(CFG.clock_hz)
  ) timebase (
      .clk_i,
      .rst_i,
      .frozen_i,
      .write_i(strobe && req_i.we && is_time ? req_i.sel : '0),
      .high_i (req_i.adr[2]),
      .data_i (req_i.dat),
      .time_o
  );

  logic time_q, high_q;
  logic [TILE_BITS-1:0] tile_q;

  always_ff @(posedge clk_i) begin
    if (strobe) begin
      time_q <= is_time;
      high_q <= req_i.adr[2];
      tile_q <= remote_o.tile[TILE_BITS-1:0];
    end
  end

  wb_reply reply (
      .clk_i,
      .rst_i,
      .strobe_i (strobe),
      .stall_i  (stall_i != '0),
      .allowed_i(is_bank || is_timer || is_time),
      .data_i   (!time_q ? data_i[tile_q] : high_q ? time_o[63:32] : time_o[31:0]),
      .rsp_o
  );

  logic unused;
  assign unused = ^req_i;

endmodule
