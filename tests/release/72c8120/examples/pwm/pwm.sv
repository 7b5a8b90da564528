// A pulse-width modulator: `out_o` is high for the first `duty` clocks of every `period`.
//
//   0x0  period  in clocks; 0 is off
//   0x4  duty    takes effect when the next period starts, so that no pulse is cut short
//   0x8  status  bit 0: a period has started, which interrupts; bit 1: tripped. A write clears bit 0
//
// The output goes low for good when `trip_i` rises or the chip halts.
module pwm (
    input logic clk_i,
    input logic rst_i,

    input  logic        wb_stb_i,
    input  logic        wb_we_i,
    input  logic [ 3:2] wb_adr_i,
    input  logic [31:0] wb_dat_i,
    output logic [31:0] wb_dat_o,
    output logic        wb_ack_o,

    output logic irq_o,
    input  logic halt_i,
    output logic quiet_o,

    input  logic trip_i,  // from an over-current detector, say
    output logic out_o
);

  localparam logic [3:2] PERIOD = 0, DUTY = 1, STATUS = 2;

  logic [31:0] period_q, next_duty_q, duty_q, count_q;
  logic [1:0] trip_q;  // a pin is asynchronous
  logic tripped_q, running, writing;

  assign running = period_q != 0 && !tripped_q && !halt_i;
  assign writing = wb_stb_i && wb_we_i && !wb_ack_o;
  assign quiet_o = !running && !out_o;

  always_ff @(posedge clk_i) begin
    wb_ack_o <= wb_stb_i && !wb_ack_o;
    case (wb_adr_i)
      PERIOD:  wb_dat_o <= period_q;
      DUTY:    wb_dat_o <= next_duty_q;
      default: wb_dat_o <= {30'b0, tripped_q, irq_o};
    endcase
    if (writing && wb_adr_i == PERIOD) period_q <= wb_dat_i;
    if (writing && wb_adr_i == DUTY) next_duty_q <= wb_dat_i;
    if (writing && wb_adr_i == STATUS) irq_o <= 1'b0;

    trip_q <= {trip_q[0], trip_i};
    if (trip_q[1]) tripped_q <= 1'b1;

    count_q <= running && count_q + 1 < period_q ? count_q + 1 : 0;
    out_o   <= running && count_q < (count_q == 0 ? next_duty_q : duty_q);
    if (running && count_q == 0) begin
      duty_q <= next_duty_q;
      irq_o  <= 1'b1;
    end

    if (rst_i) {period_q, next_duty_q, count_q, trip_q, tripped_q, out_o, irq_o, wb_ack_o} <= '0;
  end

endmodule
