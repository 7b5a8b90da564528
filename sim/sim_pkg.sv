// The harness's functions that the test bench calls.
package sim_pkg;

  import "DPI-C" function void sim_describe(
    input int unsigned cores,
    input int unsigned clock_hz,
    input int unsigned rom_bytes,
    input int unsigned frame_cycles
  );
  import "DPI-C" function void sim_map_rom(input longint unsigned words);
  import "DPI-C" function void sim_map_ram(
    input int unsigned base,
    input int unsigned bytes,
    input longint unsigned words
  );
  import "DPI-C" function void sim_map_registers(
    input int unsigned core,
    input longint unsigned words
  );

  import "DPI-C" function void sim_report_time(
    input longint unsigned now,
    input int unsigned fraction,
    input longint unsigned alarm
  );
  import "DPI-C" function void sim_report_core(
    input int unsigned core,
    input int unsigned pc,
    input bit asleep,
    input longint unsigned instructions,
    input longint unsigned compare
  );

  import "DPI-C" function void sim_saw_tohost(input int unsigned value);
  import "DPI-C" function void sim_saw_retire(
    input int unsigned core,
    input int unsigned pc,
    input int unsigned value,
    input int unsigned rd,
    input int unsigned trap
  );
  import "DPI-C" function void sim_saw_tag(input int unsigned core, input int unsigned tag);
  import "DPI-C" function void sim_saw_bus(
    input int unsigned core,
    input bit is_fetch,
    input int unsigned signals,
    input int unsigned tag,
    input int unsigned address
  );

  // What the probes report, as `enum probe` in model.h.
  typedef struct packed {
    logic tohost;
    logic retire;
    logic bus;
  } probes_t;

endpackage
