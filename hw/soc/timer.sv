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

  logic [1:0][3:0][7:0] compare_q;
  logic [1:0][31:0] now;
  assign now = time_i;

  assign data_o = address_i[MTIME_BIT] ? now[address_i[2]] :
                  address_i[MTIMECMP_BIT] ? compare_q[address_i[2]] : word_t'(software_o);

  always_ff @(posedge clk_i) begin
    timer_o <= time_i >= compare_q;

    if (visited_i && visit_i.timer) begin
      visit_data_o <= visit_i.offset[MTIMECMP_BIT] ? compare_q[visit_i.offset[2]] : word_t'(software_o);
      if (visit_i.write && visit_i.offset[MTIMECMP_BIT]) begin
        for (int i = 0; i < 8; i++) begin
          if (visit_i.lanes[i%4] && visit_i.offset[2] == i[2]) compare_q[i/4][i%4] <= visit_i.data[8*(i%4)+:8];
        end
      end else if (visit_i.write && visit_i.lanes[0]) begin
        software_o <= visit_i.data[0];
      end
    end

    if (write_i != '0 && address_i[MTIMECMP_BIT]) begin
      for (int i = 0; i < 8; i++) begin
        if (write_i[i%4] && address_i[2] == i[2]) compare_q[i/4][i%4] <= data_i[8*(i%4)+:8];
      end
    end else if (write_i[0]) begin
      software_o <= data_i[0];
    end

    if (rst_i) begin
      compare_q  <= '1;
      software_o <= 1'b0;
      timer_o    <= 1'b0;
    end
  end

  logic unused;
  assign unused = ^{visit_i, address_i};

endmodule
