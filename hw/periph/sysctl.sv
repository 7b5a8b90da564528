// System control: ends a run, stops cores, routes interrupt lines to cores, and holds the watchdog.
//
// Only the first write to `exit` or `fault` counts. The watchdog never fires early, and at most 1,024 ns
// and a clock late. Answers in the next clock; a write of less than a word gets `err`.
//
// A line reaches `irq_o` a clock after it rises or, if it has a vector, at once. A core's vector is
// that of its lowest active line, a clock late.
module sysctl
  import wb_pkg::*;
  import map_pkg::*;
#(
    parameter int CORES = 4,
    parameter int LINES = IRQ_USER,  // the interrupt lines that have a device
    parameter logic [31:0] VECTOR_MASK = '1
) (
    input  logic             clk_i,
    input  logic             rst_i,
    input  logic             select_i,
    input  wb_req_t          req_i,
    output wb_rsp_t          rsp_o,
    output logic             quiet_o,
    input  logic [63:0]      time_i,
    output logic [63:0]      alarm_o,
    input  logic [LINES-1:0] lines_i,
    output logic [CORES-1:0] irq_o,
    output logic [31:0]      vectors_o[CORES],
    output logic [CORES-1:0] nmi_o,
    output logic [CORES-1:0] stop_o,
    output logic             halted_o,  // cores have been told to stop, or the watchdog has fired
    output logic             exited_o,
    output logic             faulted_o,
    output logic [31:0]      code_o
);

  localparam int TICK_BITS = 10;  // the watchdog counts in units of 1,024 ns

  typedef logic [4:0] core_t;  // from 1; 0 is none
  typedef logic [63-TICK_BITS:0] ticks_t;

  core_t route_q[LINES];
  logic [31:0] vector_q[LINES];
  logic [LINES-1:0] has_vector_q;
  core_t watched_q;
  logic [31:0] period_q;
  ticks_t deadline_q;  // the last tick in which a feed is in time
  logic [CORES-1:0] irq_d, irq_q;

  function automatic logic [CORES-1:0] mask_of(core_t core);
    return CORES'((32'd1 << core) >> 1);
  endfunction

  function automatic logic [LINES-1:0] active_on(core_t core);
    for (int line = 0; line < LINES; line++) active_on[line] = lines_i[line] && route_q[line] == core;
  endfunction

  function automatic logic [31:0] vector_of(logic [LINES-1:0] active);
    vector_of = '0;
    for (int line = LINES - 1; line >= 0; line--) if (active[line]) vector_of = vector_q[line];
  endfunction

  always_comb begin
    irq_d = '0;
    irq_o = irq_q;
    if (lines_i != '0) begin
      for (int line = 0; line < LINES; line++) begin
        if (lines_i[line]) irq_d |= mask_of(route_q[line]);
        if (lines_i[line] && has_vector_q[line]) irq_o |= mask_of(route_q[line]);
      end
    end
  end

  assign quiet_o = irq_d == irq_q;
  assign alarm_o = watched_q == '0 ? '1 : {deadline_q + 1'b1, TICK_BITS'(0)};

  always_ff @(posedge clk_i) begin
    rsp_o <= '0;
    irq_q <= irq_d;
    if ((irq_d | irq_q) != '0) begin
      for (int core = 0; core < CORES; core++) vectors_o[core] <= vector_of(active_on(core_t'(core + 1)));
    end

    if (watched_q != '0 && time_i[63:TICK_BITS] > deadline_q) begin
      nmi_o     <= nmi_o | mask_of(watched_q);
      watched_q <= '0;
      halted_o  <= 1'b1;
    end

    if (select_i) begin
      automatic logic [31:0] offset = {20'b0, req_i.adr[11:2], 2'b00};
      automatic logic [3:0] index = req_i.adr[5:2];
      automatic logic is_route = offset[31:6] == SYSCTL_IRQ_ROUTE[31:6];
      automatic logic is_active = offset[31:6] == SYSCTL_IRQ_ACTIVE[31:6];
      automatic logic is_vector = offset[31:6] == SYSCTL_IRQ_VECTOR[31:6];
      automatic logic [31:0] vector = (req_i.dat & ~VECTOR_MASK) == '0 ? req_i.dat & VECTOR_MASK : '0;
      automatic logic exists = offset <= SYSCTL_IRQ_PENDING || is_route || is_active || is_vector;
      automatic logic legal = exists && (!req_i.we || req_i.sel == '1);

      rsp_o.ack <= legal;
      rsp_o.err <= !legal;
      case (offset)
        SYSCTL_STOP:            rsp_o.dat <= 32'(stop_o);
        SYSCTL_CORES:           rsp_o.dat <= 32'(CORES);
        SYSCTL_WATCHDOG_PERIOD: rsp_o.dat <= period_q;
        SYSCTL_IRQ_PENDING:     rsp_o.dat <= 32'(lines_i);
        default:                if (is_active) rsp_o.dat <= 32'(active_on(core_t'(index) + 1'b1));
      endcase
      for (int line = 0; line < LINES; line++) begin
        if (is_route && index == 4'(line)) begin
          rsp_o.dat <= 32'(route_q[line]);
          if (req_i.we && legal) route_q[line] <= core_t'(req_i.dat);
        end
        if (is_vector && index == 4'(line) && req_i.we && legal) begin
          vector_q[line]     <= vector;
          has_vector_q[line] <= vector != '0;
        end
      end

      if (req_i.we && legal) begin
        if (offset inside {SYSCTL_EXIT, SYSCTL_FAULT, SYSCTL_STOP}) halted_o <= 1'b1;
        case (offset)
          SYSCTL_EXIT, SYSCTL_FAULT: begin
            if (!exited_o && !faulted_o) begin
              exited_o  <= offset == SYSCTL_EXIT;
              faulted_o <= offset == SYSCTL_FAULT;
              code_o    <= req_i.dat;
              stop_o    <= '1;
            end
          end
          SYSCTL_STOP:            stop_o <= stop_o | CORES'(req_i.dat);
          SYSCTL_WATCHDOG_PERIOD: period_q <= req_i.dat;
          SYSCTL_WATCHDOG_FEED: begin
            watched_q  <= core_t'(req_i.dat);
            deadline_q <= time_i[63:TICK_BITS] + ticks_t'(period_q);
          end
          default:                ;
        endcase
      end
    end

    if (rst_i) begin
      rsp_o     <= '0;
      route_q   <= '{default: '0};
      watched_q <= '0;
      period_q  <= '0;
      irq_q     <= '0;
      vector_q  <= '{default: '0};
      vectors_o <= '{default: '0};
      has_vector_q <= '0;
      nmi_o     <= '0;
      stop_o    <= '0;
      halted_o  <= 1'b0;
      exited_o  <= 1'b0;
      faulted_o <= 1'b0;
      code_o    <= '0;
    end
  end

  logic unused;
  assign unused = ^{req_i, time_i[TICK_BITS-1:0]};

endmodule
