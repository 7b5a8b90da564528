// One core's share of the CLINT: `msip`, `doorbell` and `mtimecmp`, and a view of `mtime`.
//
// The core has one port and remote accesses another, so neither waits. The core's port answers in
// the same cycle and the remote one in the next. Where both write one register at once, the core's
// write wins. The timer interrupt follows `mtime` and `mtimecmp` by one cycle. A ring in the
// cycle in which the doorbell is answered stays pending.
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

    input  logic    remote_hit_i,  // `remote_i` is for this tile
    input  remote_t remote_i,
    output word_t   remote_data_o,

    input  logic answered_i,  // the core takes the doorbell's interrupt
    output logic doorbell_o,
    output logic software_o,
    output logic timer_o
);

  logic [1:0][3:0][7:0] compare_q;
  logic [1:0][31:0] now;
  assign now = time_i;

  assign data_o = address_i[MTIME_BIT] ? now[address_i[2]] :
                  address_i[MTIMECMP_BIT] ? compare_q[address_i[2]] :
                  {31'b0, address_i[DOORBELL_BIT] ? doorbell_o : software_o};

  always_ff @(posedge clk_i) begin
    timer_o <= time_i >= compare_q;
    if (answered_i) doorbell_o <= 1'b0;

    if (remote_hit_i && remote_i.timer) begin
      remote_data_o <= remote_i.offset[MTIMECMP_BIT] ? compare_q[remote_i.offset[2]] :
                       {31'b0, remote_i.offset[DOORBELL_BIT] ? doorbell_o : software_o};
      if (remote_i.write && remote_i.offset[MTIMECMP_BIT]) begin
        for (int i = 0; i < 8; i++) begin
          if (remote_i.lanes[i%4] && remote_i.offset[2] == i[2]) compare_q[i/4][i%4] <= remote_i.data[8*(i%4)+:8];
        end
      end else if (remote_i.write && remote_i.lanes[0]) begin
        if (remote_i.offset[DOORBELL_BIT]) doorbell_o <= 1'b1;
        else software_o <= remote_i.data[0];
      end
    end

    if (write_i != '0 && address_i[MTIMECMP_BIT]) begin
      for (int i = 0; i < 8; i++) begin
        if (write_i[i%4] && address_i[2] == i[2]) compare_q[i/4][i%4] <= data_i[8*(i%4)+:8];
      end
    end else if (write_i[0]) begin
      if (address_i[DOORBELL_BIT]) doorbell_o <= 1'b1;
      else software_o <= data_i[0];
    end

    if (rst_i) begin
      compare_q  <= '1;
      doorbell_o <= 1'b0;
      software_o <= 1'b0;
      timer_o    <= 1'b0;
    end
  end

  logic unused;
  assign unused = ^{remote_i, address_i};

endmodule
