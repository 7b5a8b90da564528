// What passes between a core and the Debug Module. Each side drives its record from registers.
package core_debug_pkg;
  import core_pkg::*;

  typedef struct packed {
    logic  halt;         // a level; a core that has it during reset leaves reset halted
    logic  with_group;   // `halt` is high because another core has halted
    logic  resume;       // a pulse, for a halted core
    logic  inject;       // a pulse: the halted core puts `data` in `dscratch0`, and runs `instruction`
    word_t instruction;  // the upper half of a compressed one is `c.nop`
    word_t data;
  } debug_request_t;

  typedef enum logic [1:0] {
    INJECTED_RETIRED,
    INJECTED_EBREAK,
    INJECTED_STORE_FAULT,
    INJECTED_EXCEPTION
  } injected_e;

  typedef struct packed {
    logic      halted;
    logic      done;     // a pulse: the injected instruction has ended, as `outcome` says
    injected_e outcome;
    word_t     data;     // `dscratch0`
  } debug_status_t;

  // How Debug Mode overrides the pipeline. With all zeros, it runs as usual.
  typedef struct packed {
    logic halted;
    logic suppresses;   // halted, or halting in this cycle: fetch nothing, and let no trap change a CSR
    logic resumes;      // jump to `dpc`
    logic breaks;       // trap before the execute stage's instruction, whatever it is
    logic interrupts;   // trap as for an interrupt, so after a sleep
    logic masks;        // take no real interrupt
    logic wakes;        // a sleep ends at once
    logic holds;        // the execute stage waits for the triggers
    logic lifts_stop;   // run even if system control has stopped the core
    logic injects;      // take the Debug Module's instruction in place of a fetched one
  } debug_control_t;

  // What the execute stage's instruction does to memory.
  typedef struct packed {
    logic reads;
    logic writes;
  } intent_t;

endpackage
