// Tells a core that its reserved word has been written, by anyone and through any port. Only RAM
// can be reserved: a reservation elsewhere is lost at once. Combinational.
module reservation_monitor
  import core_pkg::*;
  import soc_pkg::*;
#(
    parameter int CORES = 1
) (
    input  watch_t reservation_i,
    input  watch_t port_writes_i[RAM_PORTS],
    input  watch_t bank_writes_i[    CORES],  // each core's write to its own bank
    output logic   lost_o
);

  localparam int CORE_BITS = CORES > 1 ? $clog2(CORES) : 1;
  localparam int RAM_BITS = $clog2(map_pkg::IPC_RAM_BASE + map_pkg::IPC_RAM_WINDOW);

  word_t address;
  assign address = {reservation_i.address, 2'b00};

  // `lr.w` has succeeded on this address, so its high bits are enough to place it. A write to a
  // timer that shares its low bits with a word of RAM is told apart by the bit of CLINT_BASE.
  localparam word_t COMPARED = map_pkg::CLINT_BASE | ((1 << RAM_BITS) - 1);

  function automatic logic hits(watch_t write, word_t mask);
    hits = 1'b0;
    if (write.valid) hits = (({write.address, 2'b00} ^ address) & mask) == '0;
  endfunction

  always_comb begin
    lost_o = 1'b0;
    if (reservation_i.valid) begin
      lost_o = address >= map_pkg::CLINT_BASE || in_window(address, map_pkg::ROM_BASE, map_pkg::ROM_WINDOW);
      for (int port = 0; port < RAM_PORTS; port++) lost_o |= hits(port_writes_i[port], COMPARED);
      if (in_window(address, map_pkg::BANKS_BASE, map_pkg::BANKS_WINDOW)) begin
        lost_o |= hits(bank_writes_i[CORES > 1 ? CORE_BITS'(bank_of(address)) : '0], map_pkg::BANKS_STRIDE - 1);
      end
    end
  end

endmodule
