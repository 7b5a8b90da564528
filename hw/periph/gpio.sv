// Sixteen LEDs that any core can set, clear or toggle in one write, and sixteen asynchronous inputs
// whose selected edges are latched. An edge in the clock of a clearing write stays latched. A latched
// edge interrupts only while it is selected.
//
// Answers in the next clock. An input is seen two clocks after it changes.
module gpio
  import wb_pkg::*;
  import map_pkg::*;
(
    input  logic        clk_i,
    input  logic        rst_i,
    input  logic        select_i,
    input  wb_req_t     req_i,
    output wb_rsp_t     rsp_o,
    output logic        irq_o,
    output logic        quiet_o,
    input  logic [15:0] inputs_i,
    output logic [15:0] leds_o
);

  (* ASYNC_REG = "TRUE" *) logic [15:0] metastable_q, settled_q;
  logic [15:0] earlier_q;
  logic [15:0] rise_enable_q, fall_enable_q, rose_q, fell_q;
  logic [15:0] rising, falling;

  assign rising  = settled_q & ~earlier_q & rise_enable_q;
  assign falling = ~settled_q & earlier_q & fall_enable_q;
  assign irq_o   = (rose_q & rise_enable_q | fell_q & fall_enable_q) != '0;
  assign quiet_o = inputs_i == metastable_q && metastable_q == settled_q && settled_q == earlier_q;

  always_ff @(posedge clk_i) begin
    rsp_o  <= '0;
    rose_q <= rose_q | rising;
    fell_q <= fell_q | falling;

    if (select_i) begin
      automatic logic [31:0] offset = {20'b0, req_i.adr[11:2], 2'b00};
      automatic logic [15:0] lanes = {{8{req_i.sel[1]}}, {8{req_i.sel[0]}}};
      automatic logic [15:0] ones = req_i.dat[15:0] & lanes;

      rsp_o.ack <= offset <= GPIO_FELL;
      rsp_o.err <= offset > GPIO_FELL;
      case (offset)
        GPIO_LEDS:        rsp_o.dat[15:0] <= leds_o;
        GPIO_INPUTS:      rsp_o.dat[15:0] <= settled_q;
        GPIO_RISE_ENABLE: rsp_o.dat[15:0] <= rise_enable_q;
        GPIO_FALL_ENABLE: rsp_o.dat[15:0] <= fall_enable_q;
        GPIO_ROSE:        rsp_o.dat[15:0] <= rose_q;
        GPIO_FELL:        rsp_o.dat[15:0] <= fell_q;
        default:          ;
      endcase
      if (req_i.we) begin
        case (offset)
          GPIO_LEDS:        leds_o <= leds_o & ~lanes | ones;
          GPIO_SET:         leds_o <= leds_o | ones;
          GPIO_CLEAR:       leds_o <= leds_o & ~ones;
          GPIO_TOGGLE:      leds_o <= leds_o ^ ones;
          GPIO_RISE_ENABLE: rise_enable_q <= rise_enable_q & ~lanes | ones;
          GPIO_FALL_ENABLE: fall_enable_q <= fall_enable_q & ~lanes | ones;
          GPIO_ROSE:        rose_q <= rose_q & ~ones | rising;
          GPIO_FELL:        fell_q <= fell_q & ~ones | falling;
          default:          ;
        endcase
      end
    end

    earlier_q    <= settled_q;
    settled_q    <= metastable_q;
    metastable_q <= inputs_i;

    if (rst_i) begin
      rsp_o         <= '0;
      leds_o        <= '0;
      rise_enable_q <= '0;
      fall_enable_q <= '0;
      rose_q        <= '0;
      fell_q        <= '0;
    end
  end

  logic unused;
  assign unused = ^req_i;

endmodule
