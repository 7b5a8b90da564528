// The boot loader's part of the memory map: its own ROM, the load port, and the `start` register.
//
// It sees the requests of the IPC RAM's two ports, data and fetch. While it is open it answers
// those for its window in the next cycle; otherwise it is silent, and they end in a bus error.
module boot_window
  import map_pkg::*;
  import soc_pkg::*;
  import wb_pkg::*;
(
    input logic clk_i,
    input logic open_i,

    input  wb_req_t req_i[2],
    output wb_rsp_t rsp_o[2],

    output rom_load_t load_o,
    output logic      start_o
);

  localparam int TOP = $clog2(BOOT_ROM_COUNT * BOOT_ROM_STRIDE) - 1;

  logic [1:0] chosen;
  logic [31:0] word[2];

  for (genvar port = 0; port < 2; port++) begin : g_port
    logic ack_q = 1'b0;
    always_ff @(posedge clk_i) ack_q <= chosen[port];
    assign chosen[port] = open_i && req_i[port].cyc && req_i[port].stb &&
        in_window(req_i[port].adr, BOOT_BASE, BOOT_WINDOW);
    assign rsp_o[port] = '{ack: ack_q, dat: word[port], default: '0};
  end

  block_ram #(
      .WORDS(BOOT_ROM_COUNT),
      .FILE ("boot.mem")
  ) storage (
      .clk_i,
      .a_enable_i(1'b1),
      .a_write_i ('0),
      .a_index_i (req_i[0].adr[TOP:2]),
      .a_data_i  ('0),
      .a_data_o  (word[0]),
      .b_enable_i(1'b1),
      .b_write_i ('0),
      .b_index_i (req_i[1].adr[TOP:2]),
      .b_data_i  ('0),
      .b_data_o  (word[1])
  );

  logic writes, is_load;
  assign writes  = chosen[0] && req_i[0].we;
  assign is_load = (req_i[0].adr & BOOT_LOAD) != '0;

  logic loads_q = 1'b0, starts_q = 1'b0;
  logic [31:0] address_q, data_q;

  always_ff @(posedge clk_i) begin
    loads_q   <= writes && is_load;
    starts_q  <= writes && !is_load && (req_i[0].adr & BOOT_START) != '0;
    address_q <= ROM_BASE + (req_i[0].adr & (BOOT_LOAD - 1));
    data_q    <= req_i[0].dat;
  end

  assign load_o  = '{valid: loads_q, lanes: '1, address: address_q[31:2], data: data_q};
  assign start_o = starts_q;

  logic unused;
  assign unused = ^{req_i[0], req_i[1], address_q[1:0]};

endmodule
