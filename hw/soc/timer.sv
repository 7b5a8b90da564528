// One core's share of the CLINT: `msip` and `mtimecmp`, and a view of `mtime`.
//
// The core and a visitor each have a port, so neither waits. The core's port answers in the same
// cycle and the visitor's in the next. Where both write one register at once, the core's write is
// the later. The timer interrupt follows `mtime` and `mtimecmp` by one cycle.
module timer
  import core_pkg::*;
  import soc_pkg::*;
(
    input logic        clk_i,
    input logic        rst_i,
    input logic [63:0] time_i,

    input  logic [3:0] write_i,
    input  word_t      address_i,
    input  word_t      data_i,
    output word_t      data_o,

    input  logic   visited_i,
    input  visit_t visit_i,
    output word_t  visit_data_o,

    output logic software_o,
    output logic timer_o
);

  logic [63:0] compare_q;

  function automatic word_t half_of(logic [63:0] value, logic high);
    return high ? value[63:32] : value[31:0];
  endfunction

  assign data_o = address_i[MTIME_BIT] ? half_of(time_i, address_i[2]) :
                  address_i[MTIMECMP_BIT] ? half_of(compare_q, address_i[2]) : word_t'(software_o);

  task automatic store(logic is_compare, logic high, logic [3:0] lanes, word_t data);
    for (int lane = 0; lane < 4; lane++) begin
      if (is_compare && lanes[lane] && high) compare_q[32+8*lane+:8] <= data[8*lane+:8];
      if (is_compare && lanes[lane] && !high) compare_q[8*lane+:8] <= data[8*lane+:8];
    end
    if (!is_compare && lanes[0]) software_o <= data[0];
  endtask

  always_ff @(posedge clk_i) begin
    timer_o <= time_i >= compare_q;
    if (visited_i && visit_i.timer) begin
      visit_data_o <= visit_i.offset[MTIMECMP_BIT] ? half_of(compare_q, visit_i.offset[2]) : word_t'(software_o);
      if (visit_i.write) store(visit_i.offset[MTIMECMP_BIT], visit_i.offset[2], visit_i.lanes, visit_i.data);
    end
    if (write_i != '0) store(address_i[MTIMECMP_BIT], address_i[2], write_i, data_i);
    if (rst_i) begin
      compare_q  <= '1;
      software_o <= 1'b0;
      timer_o    <= 1'b0;
    end
  end

  logic unused;
  assign unused = ^{visit_i, address_i};

endmodule
