// Address decoding, and the records that pass between the tiles and the rest of the chip.
package soc_pkg;
  import map_pkg::*;
  import config_pkg::config_t;

  localparam int BANK_BITS = $clog2(BANKS_STRIDE);
  localparam int RAM_PORTS = 3;  // slave ports with RAM behind them

  // A bit for each slave port, which makes it stall: a way to vary timing. Tie it low otherwise.
  typedef logic [7:0] hold_t;

  // A write to every copy of the ROM at once. The cores must not be reading it.
  typedef struct packed {
    logic        valid;
    logic [3:0]  lanes;
    logic [31:2] address;
    logic [31:0] data;
  } rom_load_t;

  // A remote access: one from the crossbar to a tile's bank or timer. All tiles see it, and the one
  // that `tile` names answers in the next cycle, unless it stalls. Unless `bank`, `timer` or `lock`
  // is set, the other fields are unknown.
  typedef struct packed {
    logic                 bank;
    logic                 timer;
    logic                 lock;     // the bank's word at `offset` is in a read-modify-write
    logic                 write;
    logic [3:0]           lanes;
    logic [3:0]           tile;
    logic [BANK_BITS-1:2] offset;
    logic [31:0]          data;
  } remote_t;

  // The targets that a core reaches without the crossbar. `timer` is its own share of the CLINT.
  typedef struct packed {
    logic rom;
    logic bank;
    logic timer;
    logic mtime;
  } own_t;

  // Whether `address` is among the first `bytes` of a window that is aligned to its size.
  function automatic logic is_within(logic [31:0] address, base, window, bytes);
    return (address & ~(window - 1)) == base && (address & (window - 1)) < bytes;
  endfunction

  function automatic logic in_window(logic [31:0] address, base, window);
    return (address & ~(window - 1)) == base;
  endfunction

  /* verilator lint_off UNUSEDSIGNAL */
  function automatic logic [3:0] bank_of(logic [31:0] address);
    return address[BANK_BITS+:4];
  endfunction

  function automatic logic in_rom(config_t cfg, logic [31:0] address);
    return is_within(address, ROM_BASE, ROM_WINDOW, cfg.rom_bytes);
  endfunction

  // The bits of an interrupt's vector, which is the address of a word in ROM.
  function automatic logic [31:0] vector_mask(config_t cfg);
    return (32'd1 << $clog2(cfg.rom_bytes)) - 4;
  endfunction

  function automatic logic in_a_bank(config_t cfg, logic [31:0] address);
    return in_window(address, BANKS_BASE, BANKS_WINDOW) && 32'(bank_of(address)) < cfg.cores &&
        (address & (BANKS_STRIDE - 1)) < cfg.bank_bytes;
  endfunction

  // The doorbells follow the `msip` registers.
  function automatic logic is_msip_or_doorbell(logic [31:0] address);
    return in_window(address, CLINT_BASE + CLINT_MSIP, 2 * CLINT_MSIP_COUNT * CLINT_MSIP_STRIDE);
  endfunction

  function automatic logic is_mtimecmp(logic [31:0] address);
    return in_window(address, CLINT_BASE + CLINT_MTIMECMP, CLINT_MTIMECMP_COUNT * CLINT_MTIMECMP_STRIDE);
  endfunction

  function automatic logic is_mtime(logic [31:0] address);
    return in_window(address, CLINT_BASE + CLINT_MTIME, 8);
  endfunction

  // One address bit each tells the timer's registers apart.
  localparam int DOORBELL_BIT = $clog2(CLINT_DOORBELL);
  localparam int MTIMECMP_BIT = $clog2(CLINT_MTIMECMP);
  localparam int MTIME_BIT = $clog2(CLINT_MTIME) - 1;

  // The core whose `msip`, `doorbell` or `mtimecmp` this is.
  function automatic logic [3:0] timer_of(logic [31:0] address);
    return address[MTIMECMP_BIT] ? address[6:3] : address[5:2];
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

  // Everything from the UART up belongs to the peripherals' port, which answers `err` in the gaps.
  function automatic logic in_peripherals(logic [31:0] address);
    return address >= UART_BASE;
  endfunction

  function automatic logic [31:0] merge_lanes(logic [31:0] old, data, logic [3:0] lanes);
    return {
      lanes[3] ? data[31:24] : old[31:24],
      lanes[2] ? data[23:16] : old[23:16],
      lanes[1] ? data[15:8] : old[15:8],
      lanes[0] ? data[7:0] : old[7:0]
    };
  endfunction

endpackage
