// 64 words that stall and answer at random. The last word gives `err`, and the one before it silence.
module stalling_memory
  import wb_pkg::*;
(
    input  logic    clk_i,
    input  logic    rst_i,
    input  wb_req_t req_i,
    output wb_rsp_t rsp_o
);

  localparam logic [5:0] SILENT = 62, FAILING = 63;

  logic [31:0] words_q[64];
  logic [37:0] queue_q[4];  // the word's number, and what it held
  logic [1:0] head_q, tail_q;
  logic [1:0] mood_q;
  logic [5:0] index, oldest;
  logic replies;

  assign index = req_i.adr[7:2];
  assign oldest = queue_q[head_q][37:32];
  assign replies = req_i.cyc && head_q != tail_q && mood_q[1] && oldest != SILENT;
  assign rsp_o = '{
          stall: mood_q[0],
          ack: replies && oldest != FAILING,
          err: replies && oldest == FAILING,
          dat: queue_q[head_q][31:0]
      };

  always_ff @(posedge clk_i) begin
    mood_q <= 2'($urandom);
    if (replies) head_q <= head_q + 1'b1;
    if (req_i.stb && !rsp_o.stall) begin
      queue_q[tail_q] <= {index, words_q[index]};
      tail_q <= tail_q + 1'b1;
      if (req_i.we) words_q[index] <= soc_pkg::merge_lanes(words_q[index], req_i.dat, req_i.sel);
    end
    if (rst_i || !req_i.cyc) {head_q, tail_q} <= '0;
    if (rst_i) words_q <= '{default: '0};
  end

  logic unused;
  assign unused = ^req_i;

endmodule
