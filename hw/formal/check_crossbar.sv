// Puts a protocol checker on each port of every crossbar, in a simulation that includes this file.
module check_crossbar
  import wb_pkg::*;
#(
    parameter int MASTERS = 2,
    parameter int SLAVES  = 2
) (
    input logic    clk_i,
    input logic    rst_i,
    input wb_req_t master_req_i[MASTERS],
    input wb_rsp_t master_rsp_i[MASTERS],
    input wb_req_t slave_req_i [SLAVES],
    input wb_rsp_t slave_rsp_i [SLAVES]
);

  for (genvar m = 0; m < MASTERS; m++) begin : g_master
    wb_checker u_checker (
        .clk_i,
        .rst_i,
        .req_i(master_req_i[m]),
        .rsp_i(master_rsp_i[m])
    );
  end

  for (genvar s = 0; s < SLAVES; s++) begin : g_slave
    wb_checker u_checker (
        .clk_i,
        .rst_i,
        .req_i(slave_req_i[s]),
        .rsp_i(slave_rsp_i[s])
    );
  end

endmodule

bind wb_crossbar check_crossbar #(
    .MASTERS(MASTERS),
    .SLAVES (SLAVES)
) u_check (
    .clk_i,
    .rst_i,
    .master_req_i,
    .master_rsp_i(master_rsp_o),
    .slave_req_i (slave_req_o),
    .slave_rsp_i
);
