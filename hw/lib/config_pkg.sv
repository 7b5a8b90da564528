// The one configuration that goes down from the top of the chip.
package config_pkg;

  // A name of up to 16 characters, as a string literal pads it.
  typedef logic [127:0] name_t;

  typedef struct packed {
    int unsigned cores;
    logic        local_memory;  // the `local` topology, or else `shared`
    name_t       arbiter;
    int unsigned patience;      // K of the `bounded` arbiter; 0 is the number of masters
    int unsigned clock_hz;
    int unsigned baud;
    logic        preset_rom;    // the ROM powers up with the words of the file rom.mem
    int unsigned rom_bytes;
    int unsigned bank_bytes;
    int unsigned shared_ram_bytes;
    int unsigned ipc_ram_bytes;
    logic        fpu;           // every core has the F extension
    logic        debug;         // JTAG, the Debug Module and the cores' triggers
  } config_t;

endpackage
