// A master that starts random bus cycles, and at the end prints what it moved and how long it waited.
//
// +start=N  it starts a cycle in N of 65,536 clocks in which it is free to
// +atomic=N, +burst=N, +pipelined=N  the percentages of these kinds; the rest are single transfers
// +active=N  a bit for each master that takes part;  +seed=N
module traffic_master
  import wb_pkg::*;
#(
    parameter int BUS = 0,
    parameter int NUMBER = 0,
    parameter tag_t TAG = 0,
    parameter int STREAM = 8  // words in a burst or a pipelined cycle
) (
    input  logic    clk_i,
    input  logic    rst_i,
    output wb_req_t req_o,
    input  wb_rsp_t rsp_i
);

  typedef enum {
    SINGLE,
    ATOMIC,
    BURST,
    PIPELINED
  } kind_e;

  int start, atomic, burst, pipelined, active;
  int unsigned seed;

  initial begin
    if (!$value$plusargs("start=%d", start)) start = 65536;
    if (!$value$plusargs("atomic=%d", atomic)) atomic = 0;
    if (!$value$plusargs("burst=%d", burst)) burst = 0;
    if (!$value$plusargs("pipelined=%d", pipelined)) pipelined = 0;
    if (!$value$plusargs("active=%d", active)) active = -1;
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
  end

  kind_e kind_q;
  int length_q, sent_q, answered_q, pause_q, wait_q, span_q;
  int cycles_q, words_q, waited_q, worst_q, longest_q;
  logic [63:0] random_q;

  logic taken, finishing, last;
  assign taken = req_o.stb && !rsp_i.stall;
  assign finishing = rsp_i.ack && answered_q == length_q - 1;
  assign last = sent_q == length_q - 1;

  // As a core does, it takes two clocks to modify what it has read.
  assign req_o = '{
          cyc: length_q != 0,
          stb: sent_q < length_q && (kind_q != ATOMIC || sent_q == 0 || pause_q > 1),
          we: kind_q == ATOMIC && sent_q != 0,
          lock: kind_q == ATOMIC && length_q != 0,
          cti: last ? CTI_END : kind_q == BURST ? CTI_INCREMENT : CTI_CLASSIC,
          tag: TAG,
          adr: kind_q == BURST ? 4 * sent_q : kind_q == PIPELINED ? 12 * sent_q : 0,
          default: '1
      };

  function automatic kind_e kind_of(int percentile);
    if (percentile < atomic) return ATOMIC;
    if (percentile < atomic + burst) return BURST;
    return percentile < atomic + burst + pipelined ? PIPELINED : SINGLE;
  endfunction

  always_ff @(posedge clk_i) begin
    random_q <= random_q * 64'd6364136223846793005 + 64'(2 * NUMBER + 1);
    if (req_o.cyc) begin
      sent_q     <= sent_q + int'(taken);
      answered_q <= answered_q + int'(rsp_i.ack);
      words_q    <= words_q + int'(rsp_i.ack);
      pause_q    <= pause_q + answered_q;
      span_q     <= span_q + int'(taken || sent_q != 0);
      if (sent_q == 0 && !taken) wait_q <= wait_q + 1;
      if (wait_q > worst_q) worst_q <= wait_q;  // so a wait that never ends counts too
    end
    if (finishing) begin
      cycles_q <= cycles_q + 1;
      waited_q <= waited_q + wait_q;
      if (span_q >= longest_q) longest_q <= span_q + 1;
    end
    if (finishing || !req_o.cyc) begin
      automatic kind_e kind = kind_of(int'(random_q[47:32]) % 100);
      automatic logic starts = active[NUMBER] && int'(random_q[63:48]) < start;
      kind_q   <= kind;
      length_q <= !starts ? 0 : kind == SINGLE ? 1 : kind == ATOMIC ? 2 : STREAM;
      {sent_q, answered_q, pause_q, wait_q, span_q} <= '0;
    end
    if (rst_i) begin
      random_q <= {seed, 32'(NUMBER)} * 64'h9E37_79B9_7F4A_7C15;
      {length_q, sent_q, cycles_q, words_q, waited_q, worst_q, longest_q} <= '0;
    end
  end

  final $display("%0d %0d %0d %0d %0d %0d %0d", BUS, TAG, cycles_q, words_q, waited_q, worst_q, longest_q);

  logic unused;
  assign unused = ^rsp_i;

endmodule
