// What the rest of the chip needs to know of the arbiters.
package arbiter_pkg;

  // Clocks in a `tdm` slot: room for a core's read-modify-write, or for a burst of four words.
  localparam int SLOT = 6;

  // The period with which an arbiter's state repeats while no one requests.
  function automatic int frame_cycles(config_pkg::name_t arbiter, int masters);
    return arbiter == "tdm" ? SLOT * masters : 1;
  endfunction

  // The width of a number that picks one of `count` things.
  function automatic int index_bits(int count);
    return count > 1 ? $clog2(count) : 1;
  endfunction

endpackage
