// Copies memory at any alignment: reads a burst of at most BURST words, writes it, and so on.
//
// It reads only words that hold bytes of the source, and writes only bytes of the target. A bus
// error, or `halt_i`, ends the copy as failed. The registers answer in the next clock; a write of
// less than a word, or during a copy to anything but `tag`, gets `err`.
module dma
  import wb_pkg::*;
  import map_pkg::*;
#(
    parameter int BURST = 8  // a power of two, from 2 up
) (
    input  logic    clk_i,
    input  logic    rst_i,
    input  logic    select_i,
    input  wb_req_t req_i,
    output wb_rsp_t rsp_o,
    output logic    irq_o,
    output logic    quiet_o,
    input  logic    halt_i,
    output wb_req_t master_req_o,
    input  wb_rsp_t master_rsp_i
);

  localparam int BEAT_BITS = $clog2(BURST);
  localparam int BYTES_BITS = 24;

  typedef logic [BEAT_BITS-1:0] beat_t;
  typedef logic [BEAT_BITS+2:0] chunk_t;  // up to a whole burst of bytes

  // A byte's place in a burst.
  typedef struct packed {
    beat_t      beat;
    logic [1:0] lane;
  } place_t;

  logic planning_q, reading_q, writing_q;  // at most one is set
  logic [31:0] source_q, target_q;  // the two low bits never change during a copy
  logic [BYTES_BITS-1:0] unplanned_q;
  tag_t tag_q;
  logic done_q, failed_q;

  // The burst under way.
  logic strobe_q;
  beat_t asked_q, answered_q;
  place_t last_q, last_written_q;
  tag_t burst_tag_q;

  // Each byte lane has its own memory and read address, so one rotation lines a word up.
  logic [7:0] lane0[BURST], lane1[BURST], lane2[BURST], lane3[BURST];

  logic busy;

  assign busy    = planning_q || reading_q || writing_q;
  assign irq_o   = done_q;
  assign quiet_o = !busy;

  function automatic logic [31:0] realigned();
    place_t first = {asked_q, source_q[1:0]} - place_t'(target_q[1:0]);
    beat_t next = first.beat + 1'b1;
    logic [31:0] word = {
      lane3[first.beat],
      lane2[first.lane > 2'd2 ? next : first.beat],
      lane1[first.lane > 2'd1 ? next : first.beat],
      lane0[first.lane > 2'd0 ? next : first.beat]
    };
    return 32'({word, word} >> {first.lane, 3'b000});
  endfunction

  function automatic logic [3:0] written_lanes();
    logic [3:0] from_first = 4'b1111 << target_q[1:0];
    logic [3:0] up_to_last = 4'b1111 >> ~last_q.lane;
    return (asked_q == '0 ? from_first : '1) & (asked_q == last_q.beat ? up_to_last : '1);
  endfunction

  always_comb begin
    master_req_o = '{cyc: 1'b0, stb: 1'b0, lock: 1'b0, cti: cti_e'('x), default: 'x};
    if (reading_q || writing_q) begin
      master_req_o = '{
          cyc: 1'b1,
          stb: strobe_q,
          we: writing_q,
          lock: 1'b0,
          cti: asked_q == last_q.beat ? CTI_END : CTI_INCREMENT,
          sel: writing_q ? written_lanes() : '1,
          tag: burst_tag_q,
          adr: {writing_q ? target_q[31:2] : source_q[31:2], 2'b00},
          dat: realigned()
      };
    end
  end

  always_ff @(posedge clk_i) begin
    rsp_o <= '0;

    if (planning_q) begin
      // Unless both ends are aligned, a chunk reaches into one more word than it fills.
      automatic chunk_t most = chunk_t'((source_q[1:0] | target_q[1:0]) == '0 ? 4 * BURST : 4 * BURST - 4);
      automatic chunk_t chunk = unplanned_q < BYTES_BITS'(most) ? chunk_t'(unplanned_q) : most;
      automatic place_t span = place_t'(chunk - 1'b1);

      planning_q <= 1'b0;
      if (unplanned_q == '0 || halt_i) begin
        done_q   <= 1'b1;
        failed_q <= unplanned_q != '0;
      end else begin
        reading_q <= 1'b1;
        strobe_q  <= 1'b1;
      end
      unplanned_q    <= unplanned_q - BYTES_BITS'(chunk);
      last_q         <= span + place_t'(source_q[1:0]);
      last_written_q <= span + place_t'(target_q[1:0]);
      burst_tag_q    <= tag_q;
      asked_q        <= '0;
      answered_q     <= '0;
    end

    if (reading_q || writing_q) begin
      if (strobe_q && !master_rsp_i.stall) begin
        // The next chunk starts in this one's last word, unless that is used up.
        if (asked_q != last_q.beat || last_q.lane == 2'd3) begin
          if (writing_q) target_q[31:2] <= target_q[31:2] + 1'b1;
          else source_q[31:2] <= source_q[31:2] + 1'b1;
        end
        if (asked_q == last_q.beat) strobe_q <= 1'b0;
        asked_q <= asked_q + 1'b1;
      end
      if (master_rsp_i.ack) begin
        if (reading_q) begin
          lane0[answered_q] <= master_rsp_i.dat[7:0];
          lane1[answered_q] <= master_rsp_i.dat[15:8];
          lane2[answered_q] <= master_rsp_i.dat[23:16];
          lane3[answered_q] <= master_rsp_i.dat[31:24];
        end
        answered_q <= answered_q + 1'b1;
        if (answered_q == last_q.beat) begin
          {planning_q, reading_q, writing_q} <= {writing_q, 1'b0, reading_q};
          strobe_q   <= reading_q;
          last_q     <= last_written_q;
          asked_q    <= '0;
          answered_q <= '0;
        end
      end
      if (master_rsp_i.err) begin
        {reading_q, writing_q, strobe_q} <= '0;
        {done_q, failed_q} <= '1;
      end
    end

    if (select_i) begin
      automatic logic [31:0] offset = {20'b0, req_i.adr[11:2], 2'b00};
      automatic logic writable = req_i.sel == '1 && (!busy || offset == DMA_TAG) &&
          (offset != DMA_START || req_i.dat[31:BYTES_BITS] == '0);
      automatic logic legal = offset <= DMA_STATUS && (!req_i.we || writable);

      rsp_o.ack <= legal;
      rsp_o.err <= !legal;
      if (offset == DMA_STATUS) begin
        rsp_o.dat[DMA_STATUS_BUSY]   <= busy;
        rsp_o.dat[DMA_STATUS_DONE]   <= done_q;
        rsp_o.dat[DMA_STATUS_FAILED] <= failed_q;
      end
      if (req_i.we && writable) begin
        case (offset)
          DMA_SOURCE: source_q <= req_i.dat;
          DMA_TARGET: target_q <= req_i.dat;
          DMA_START: begin
            unplanned_q <= BYTES_BITS'(req_i.dat);
            planning_q <= 1'b1;
            {done_q, failed_q} <= '0;
          end
          DMA_TAG:    tag_q <= tag_t'(req_i.dat);
          DMA_STATUS: done_q <= 1'b0;
          default:    ;
        endcase
      end
    end

    if (rst_i) begin
      {planning_q, reading_q, writing_q, strobe_q, done_q, failed_q} <= '0;
      rsp_o <= '0;
      tag_q <= '0;
    end
  end

  logic unused;
  assign unused = ^req_i;

endmodule
