// Follows the bus cycles at one port, from its signals alone.
module wb_cycle
  import wb_pkg::*;
#(
    parameter int LONGEST = 2
) (
    input  logic                         clk_i,
    input  logic                         rst_i,
    input  wb_req_t                      req_i,
    input  wb_rsp_t                      rsp_i,
    output logic [2:0]                   owed_o,    // replies outstanding
    output logic [$clog2(LONGEST+1)-1:0] clocks_o,  // of this bus cycle, before the present one
    output logic                         ending_o   // this clock is its last, or there is none
);

  logic taken, answered, closing_q;

  assign taken    = req_i.cyc && req_i.stb && !rsp_i.stall;
  assign answered = rsp_i.ack || rsp_i.err;
  assign ending_o = !req_i.cyc || closing_q && owed_o == 3'd1 && answered;

  always_ff @(posedge clk_i) begin
    if (rst_i || ending_o) begin
      {owed_o, clocks_o, closing_q} <= '0;
    end else begin
      owed_o    <= owed_o + 3'(taken) - 3'(answered);
      clocks_o  <= clocks_o + 1'b1;
      closing_q <= closing_q || taken && req_i.cti == CTI_END;
    end
  end

  logic unused;
  assign unused = ^{req_i, rsp_i};

endmodule
