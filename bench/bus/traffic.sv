// Random traffic from MASTERS masters to one memory, once under each arbiter. A later master has a
// higher tag, so that no arbiter's way of breaking ties can pass for priority.
module traffic
  import wb_pkg::*;
#(
    parameter int MASTERS = 5,
    parameter int BUSES = 1,
    parameter config_pkg::name_t [BUSES-1:0] ARBITERS = "bounded"
) (
    input logic clk_i,
    input logic rst_i
);

  for (genvar b = 0; b < BUSES; b++) begin : g_bus
    wb_req_t master_req[MASTERS], slave_req[1];
    wb_rsp_t master_rsp[MASTERS], slave_rsp[1];
    logic ack_q;

    for (genvar m = 0; m < MASTERS; m++) begin : g_master
      traffic_master #(
          .BUS   (b),
          .NUMBER(m),
          .TAG   (tag_t'(250 * (m + 1) / MASTERS)),
          .STREAM(ARBITERS[b] == "tdm" ? 4 : 8)
      ) u_master (
          .clk_i,
          .rst_i,
          .req_o(master_req[m]),
          .rsp_i(master_rsp[m])
      );
    end

    wb_crossbar #(
        .MASTERS(MASTERS),
        .SLAVES (1),
        .ARBITER(ARBITERS[b])
    ) u_crossbar (
        .clk_i,
        .rst_i,
        .master_req_i(master_req),
        .master_rsp_o(master_rsp),
        .target_i    ('{default: 1'b1}),
        .slave_req_o (slave_req),
        .slave_rsp_i (slave_rsp)
    );

    always_ff @(posedge clk_i) ack_q <= slave_req[0].stb && !rst_i;
    assign slave_rsp[0] = '{ack: ack_q, default: '0};
  end

endmodule
