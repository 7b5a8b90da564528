// Tells the harness what one core does. It drives nothing, so watching moves no cycle.
module sim_probe
  import core_pkg::*;
  import sim_pkg::*;
  import wb_pkg::*;
#(
    parameter int CORE = 0
) (
    input logic    clk_i,
    input logic    rst_i,
    input probes_t probes_i,
    input word_t   tohost_i,
    input logic    report_i,

    input word_t fetch_pc_i,
    input logic  execute_valid_i,
    input word_t execute_pc_i,

    // The memory stage
    input completion_t stage_i,
    input logic        done_i,
    input word_t       pc_i,
    input word_t       result_i,
    input logic        set_i,
    input word_t       interrupted_pc_i,

    input logic    asleep_i,
    input tag_t    tag_i,
    input wb_req_t fetch_req_i,
    input wb_rsp_t fetch_rsp_i,
    input wb_req_t data_req_i,   // holds the latest access, even one that the tile answers
    input wb_rsp_t data_rsp_i
);

  logic [63:0] instructions_q;  // unlike `minstret`, no program can write it
  logic [ 8:0] logged_tag_q;

  /* verilator lint_off UNUSEDSIGNAL */
  function automatic void log_port(logic is_fetch, wb_req_t req, wb_rsp_t rsp);
    if (req.cyc) begin
      sim_saw_bus(CORE, is_fetch, 32'({req.stb, req.we, req.lock, rsp.stall, rsp.ack, rsp.err}), 32'(req.tag), req.adr);
    end
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

  always @(posedge clk_i) begin
    if (rst_i) begin
      instructions_q <= '0;
      logged_tag_q   <= '1;
    end else begin
      if (stage_i.retires && done_i) instructions_q <= instructions_q + 1;
      if (data_req_i.adr == tohost_i) begin
        if (probes_i.tohost && stage_i.memory && done_i && data_req_i.we) begin
          sim_saw_tohost(soc_pkg::merge_lanes('0, data_req_i.dat, data_req_i.sel));
        end
      end
      if (probes_i.retire) begin
        if (stage_i.trap) sim_saw_retire(CORE, pc_i, 32'(stage_i.cause), 0, stage_i.is_interrupt ? 2 : 1, set_i);
        else if (stage_i.retires && done_i) sim_saw_retire(CORE, pc_i, result_i, 32'(stage_i.rd), 0, set_i);
      end
      if (probes_i.bus) begin
        if (logged_tag_q != 9'(tag_i)) sim_saw_tag(CORE, 32'(tag_i));
        logged_tag_q <= 9'(tag_i);
        log_port(1'b1, fetch_req_i, fetch_rsp_i);
        log_port(1'b0, data_req_i, data_rsp_i);
      end
      if (probes_i.watch) begin
        sim_watch_cycle(CORE, asleep_i, &tag_i[7:1], set_i);
        if (fetch_req_i.stb) sim_watch_strobe(CORE, PORT_FETCH, fetch_rsp_i.stall);
        if (data_req_i.stb) sim_watch_strobe(CORE, PORT_DATA, data_rsp_i.stall);
        if (stage_i.trap) begin
          sim_watch_trap(CORE, pc_i, 32'(stage_i.cause), stage_i.is_interrupt, result_i);
        end else if (stage_i.retires && done_i) begin
          sim_watch_retire(CORE, pc_i, 32'(stage_i.rd), result_i, stage_i.moves_stack);
          if (stage_i.memory && data_req_i.we) sim_watch_store(CORE, data_req_i.adr, data_req_i.dat, 32'(data_req_i.sel));
        end
      end
    end
  end

  // Reports the pc of the oldest instruction that has not retired, so that the registers match it.
  always @(posedge report_i) begin
    sim_report_core(CORE, stage_i.valid ? pc_i : execute_valid_i ? execute_pc_i : fetch_pc_i, asleep_i,
                    set_i, interrupted_pc_i, instructions_q);
  end

  logic unused;
  assign unused = ^stage_i;

endmodule
