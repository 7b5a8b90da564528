// Three masters that the test drives, two stalling memories and the real peripherals, joined by the
// crossbar of the arbiter that `bus_i` picks.
module foreign_bench
  import wb_pkg::*;
(
    input logic        clk_i  /* verilator public_flat_rw */,
    input logic        rst_i  /* verilator public_flat_rw */,
    input logic [ 2:0] bus_i  /* verilator public_flat_rw */,
    input logic        uart_rx_i  /* verilator public_flat_rw */,
    input logic [15:0] inputs_i  /* verilator public_flat_rw */
);

  localparam int MASTERS = 3, SLAVES = 3, BUSES = 6;
  localparam config_pkg::name_t ARBITERS[BUSES] = '{"bounded", "lottery", "priority", "round-robin", "tdm", "token"};

  wb_req_t master_req[MASTERS], slave_req[BUSES][SLAVES];
  wb_rsp_t master_rsp[BUSES][MASTERS], slave_rsp[SLAVES];
  logic [SLAVES-1:0] target[MASTERS];

  foreign_master u_master0 (master_req[0], master_rsp[bus_i][0]);
  foreign_master u_master1 (master_req[1], master_rsp[bus_i][1]);
  foreign_master u_master2 (master_req[2], master_rsp[bus_i][2]);

  for (genvar m = 0; m < MASTERS; m++) begin : g_target
    assign target[m] = {master_req[m].adr[28], master_req[m].adr[31:8] == 1, master_req[m].adr[31:8] == 0};
  end

  for (genvar b = 0; b < BUSES; b++) begin : g_bus
    wb_crossbar #(
        .MASTERS(MASTERS),
        .SLAVES (SLAVES),
        .ARBITER(ARBITERS[b])
    ) u_crossbar (
        .clk_i,
        .rst_i       (rst_i || bus_i != b),
        .master_req_i(master_req),
        .master_rsp_o(master_rsp[b]),
        .target_i    (target),
        .slave_req_o (slave_req[b]),
        .slave_rsp_i (slave_rsp)
    );
  end

  for (genvar s = 0; s < 2; s++) begin : g_memory
    stalling_memory u_memory (
        .clk_i,
        .rst_i,
        .req_i(slave_req[bus_i][s]),
        .rsp_o(slave_rsp[s])
    );
  end

  /* verilator lint_off PINMISSING */
  peripherals #(
      .CFG(settings_pkg::SETTINGS)
  ) u_peripherals (
      .clk_i,
      .rst_i,
      .req_i      (slave_req[bus_i][2]),
      .rsp_o      (slave_rsp[2]),
      .dma_rsp_i  ('0),
      .time_i     ('0),
      .frozen_i   (1'b0),
      .uart_rx_i,
      .inputs_i,
      .user_pins_i('0)
  );
  /* verilator lint_on PINMISSING */

endmodule
