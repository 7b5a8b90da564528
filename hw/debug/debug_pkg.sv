// The Debug Module Interface, and the Debug Module's registers by their names in the RISC-V Debug
// Specification 1.0.
package debug_pkg;

  typedef logic [6:0] dmi_address_t;

  // An access lasts one cycle, and a read has its value in that cycle.
  typedef struct packed {
    logic         read;
    logic         write;
    dmi_address_t address;
    logic [31:0]  data;
  } dmi_t;

  localparam dmi_address_t DATA0 = 7'h04, DMCONTROL = 7'h10, DMSTATUS = 7'h11, HAWINDOW = 7'h15;
  localparam dmi_address_t ABSTRACTCS = 7'h16, COMMAND = 7'h17, ABSTRACTAUTO = 7'h18;
  localparam dmi_address_t PROGBUF0 = 7'h20, PROGBUF1 = 7'h21, DMCS2 = 7'h32, HALTSUM0 = 7'h40;

endpackage
