// The signals of one of cocotbext-wishbone's masters. It has no tags, so they ride on its address.
module foreign_master
  import wb_pkg::*;
(
    output wb_req_t req_o,
    input  wb_rsp_t rsp_i
);

  /* verilator lint_off UNDRIVEN */
  /* verilator lint_off UNUSEDSIGNAL */
  logic cyc  /* verilator public_flat_rw */;
  logic stb  /* verilator public_flat_rw */;
  logic we  /* verilator public_flat_rw */;
  logic ack  /* verilator public_flat_rw */;
  logic err  /* verilator public_flat_rw */;
  logic stall  /* verilator public_flat_rw */;
  logic [3:0] sel  /* verilator public_flat_rw */;
  logic [43:0] adr  /* verilator public_flat_rw */;
  logic [31:0] datwr  /* verilator public_flat_rw */;
  logic [31:0] datrd  /* verilator public_flat_rw */;
  /* verilator lint_on UNUSEDSIGNAL */
  /* verilator lint_on UNDRIVEN */

  assign req_o = '{
          cyc: cyc,
          stb: stb,
          we: we,
          lock: adr[43] && cyc,
          cti: cti_e'(adr[42:40]),
          sel: sel,
          tag: adr[39:32],
          adr: adr[31:0],
          dat: datwr
      };
  assign {stall, ack, err, datrd} = rsp_i;

endmodule
