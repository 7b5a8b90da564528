// Plays +script=HEX to the protocol checker: three digits a clock, from the left.
//
//   first: cyc, stb, we, lock      second: cti, then the word's address      third: 0, stall, ack, err
module rule_breaker
  import wb_pkg::*;
(
    input logic clk_i,
    input logic rst_i
);

  logic [143:0] script;
  logic [11:0] step;
  int clock_q;

  initial if (!$value$plusargs("script=%h", script)) script = '0;
  always_ff @(posedge clk_i) clock_q <= rst_i ? 0 : clock_q + 1;
  assign step = script[143-12*clock_q-:12];

  wb_req_t req;
  assign req = '{
          cyc: step[11],
          stb: step[10],
          we: step[9],
          lock: step[8],
          cti: cti_e'(step[7:5]),
          adr: 32'({step[4], 2'b00}),
          default: '0
      };

  wb_checker u_checker (
      .clk_i,
      .rst_i,
      .req_i(req),
      .rsp_i({step[2:0], 32'(step[3])})
  );

endmodule
