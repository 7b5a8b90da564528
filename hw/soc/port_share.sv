// Lets a core's two masters use one crossbar port. Data has it by default, with no delay. A fetch
// gets it for one transfer after a cycle in which data left it idle, which must come, since a core
// that cannot fetch runs out of loads and stores.
module port_share
  import wb_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  wb_req_t data_req_i,
    output wb_rsp_t data_rsp_o,
    input  wb_req_t fetch_req_i,
    output wb_rsp_t fetch_rsp_o,

    output wb_req_t req_o,
    input  wb_rsp_t rsp_i
);

  logic fetching_q;

  always_ff @(posedge clk_i) begin
    if (rst_i) fetching_q <= 1'b0;
    else if (fetching_q) fetching_q <= !rsp_i.ack && !rsp_i.err;
    else fetching_q <= fetch_req_i.cyc && !data_req_i.cyc;
  end

  always_comb begin
    req_o     = fetching_q ? fetch_req_i : data_req_i;
    req_o.dat = data_req_i.dat;
  end

  wb_rsp_t waiting;
  assign waiting     = '{stall: 1'b1, dat: rsp_i.dat, default: '0};
  assign data_rsp_o  = fetching_q ? waiting : rsp_i;
  assign fetch_rsp_o = fetching_q ? rsp_i : waiting;

endmodule
