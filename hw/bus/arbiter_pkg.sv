// What the rest of the chip needs to know of the arbiters.
package arbiter_pkg;

  // Clocks in a `tdm` slot: room for a core's read-modify-write, or for a burst of four words.
  localparam int SLOT = 6;

  // The period with which an arbiter's state repeats while no one requests.
  function automatic int frame_cycles(config_pkg::name_t arbiter, int masters);
    case (arbiter)
      "tdm":   return SLOT * masters;
      "token": return masters;
      default: return 1;
    endcase
  endfunction

  // Whether a free slave is granted whenever someone requests it. An arbiter with a frame is not
  // work-conserving: it keeps a request waiting until that master's place in the frame comes round.
  function automatic logic is_work_conserving(config_pkg::name_t arbiter, int masters);
    return frame_cycles(arbiter, masters) == 1;
  endfunction

  // The width of a number that picks one of `count` things.
  function automatic int index_bits(int count);
    return count > 1 ? $clog2(count) : 1;
  endfunction

endpackage
