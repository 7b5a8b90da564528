// Decodes whether an address is in this tile's ROM, bank or timer, or is `mtime`. Combinational.
module tile_decoder
  import map_pkg::*;
  import soc_pkg::*;
#(
    parameter config_pkg::config_t CFG = '0
) (
    input  logic [ 3:0] hart_id_i,
    input  logic [31:0] address_i,
    output own_t        own_o
);

  logic [31:0] hart, in_rom_window, in_bank_window, in_clint_window;
  assign hart            = 32'(hart_id_i);
  assign in_rom_window   = address_i & (ROM_WINDOW - 1);
  assign in_bank_window  = address_i & (BANKS_STRIDE - 1);
  assign in_clint_window = address_i & (CLINT_WINDOW - 1);

  always_comb begin
    own_o = '0;
    if ((address_i & -ROM_WINDOW) == ROM_BASE) own_o.rom = CFG.local_memory && in_rom_window < CFG.rom_bytes;
    if ((address_i & -BANKS_STRIDE) == (BANKS_BASE | hart << BANK_BITS)) begin
      own_o.bank = CFG.local_memory && in_bank_window < CFG.bank_bytes;
    end
    if ((address_i & -CLINT_WINDOW) == CLINT_BASE) begin
      own_o.mtime = in_clint_window >> 3 == CLINT_MTIME >> 3;
      own_o.timer = (in_clint_window & ~CLINT_DOORBELL) >> 2 == (CLINT_MSIP >> 2 | hart) ||
                    in_clint_window >> 3 == (CLINT_MTIMECMP >> 3 | hart);
    end
  end

endmodule
