// Wishbone B4, pipelined, 32 bits wide, with a priority tag on the address.
//
// A transfer is taken in a clock cycle with `cyc`, `stb` and no `stall`, and is answered in a later
// one by `ack` or `err`, in order. A bus cycle ends when `cyc` falls, or with the reply to a
// transfer marked CTI_END, so a master can start its next one with no idle clock between.
//
// A read-modify-write is a CTI_CLASSIC read and a CTI_END write, with `lock` high and `adr` steady
// from the first strobe to the last reply. The master may drop `cyc` in place of the write.
package wb_pkg;

  typedef logic [7:0] tag_t;

  typedef enum logic [2:0] {
    CTI_CLASSIC   = 3'b000,
    CTI_INCREMENT = 3'b010,
    CTI_END       = 3'b111
  } cti_e;

  // `adr` and `dat` come last so that each fills one word of a compiled simulation.
  typedef struct packed {
    logic        cyc;
    logic        stb;
    logic        we;
    logic        lock;
    cti_e        cti;
    logic [3:0]  sel;
    tag_t        tag;
    logic [31:0] adr;  // of a byte; `sel` picks the lanes, and slaves ignore the two low bits
    logic [31:0] dat;
  } wb_req_t;

  typedef struct packed {
    logic        stall;
    logic        ack;
    logic        err;
    logic [31:0] dat;
  } wb_rsp_t;

endpackage
