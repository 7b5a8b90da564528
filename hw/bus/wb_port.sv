// One slave's side of the crossbar: lends the slave to one master at a time, for a whole bus cycle.
//
// The grant is a register. The next owner is chosen in a cycle's last clock, and the grant stays
// with the latest owner while no one else asks, unless the arbiter follows the clock. So a strobe
// reaches a free slave at once or in the next clock, and replies pass straight through.
//
// A bus cycle that is still open after LIMIT clocks is cut: the slave sees `cyc` fall, and each of
// the up to three transfers that it left unanswered gets `err`, one a clock.
module wb_port
  import wb_pkg::*;
#(
    parameter int MASTERS = 2,
    parameter config_pkg::name_t ARBITER = "bounded",
    parameter int PATIENCE = MASTERS,
    parameter int SLOT = arbiter_pkg::SLOT,
    parameter int LIMIT = 128
) (
    input logic clk_i,
    input logic rst_i,

    input wb_req_t master_req_i[MASTERS],
    input tag_t    tag_i[MASTERS],

    // One bit for each master.
    input  logic [MASTERS-1:0] strobe_i,    // strobes for this slave
    input  logic [MASTERS-1:0] eligible_i,  // may open a bus cycle
    output logic [MASTERS-1:0] open_o,      // has a bus cycle open here
    output logic [MASTERS-1:0] taken_o,     // its transfer is taken in this clock
    output logic [MASTERS-1:0] ack_o,
    output logic [MASTERS-1:0] err_o,
    output logic [MASTERS-1:0] cut_o,       // its bus cycle was cut before its last transfer

    output wb_req_t slave_req_o,
    input  logic    stall_i,
    input  logic    ack_i,
    input  logic    err_i
);

  localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS);
  localparam int CLOCK_BITS = $clog2(LIMIT);
  localparam logic PARKS = arbiter_pkg::frame_cycles(ARBITER, MASTERS) == 1;

  logic [INDEX_BITS-1:0] owner_q;
  logic                  granted_q;  // the owner may open a bus cycle
  logic                  open_q;
  logic                  closing_q;  // the transfer marked CTI_END has been taken
  logic                  expired_q;
  logic [1:0]            pending_q;  // transfers taken and not answered
  logic [CLOCK_BITS-1:0] clocks_q;

  logic [MASTERS-1:0] owner, request, last;
  logic opening;  // the first clock of a bus cycle
  logic holding;  // a later one, in which the owner still wants this slave
  logic taken, answered, ending, free, grant;
  logic [INDEX_BITS-1:0] winner;

  assign owner   = MASTERS'(1) << owner_q;
  assign request = strobe_i & eligible_i;
  assign last    = closing_q ? owner : '0;
  assign open_o  = open_q ? owner : '0;
  assign opening = granted_q && request[owner_q];

  // A master that turns to another slave lets go of this one first, so no two can deadlock.
  assign holding = open_q && master_req_i[owner_q].cyc &&
      (pending_q != '0 || strobe_i[owner_q] || !master_req_i[owner_q].stb);

  always_comb begin
    slave_req_o      = master_req_i[owner_q];
    slave_req_o.cyc  = opening || holding && !expired_q;
    slave_req_o.stb  = opening || open_q && strobe_i[owner_q] && !closing_q && !expired_q && pending_q != '1;
    slave_req_o.lock = slave_req_o.lock && slave_req_o.cyc;
  end

  always_comb begin
    taken    = slave_req_o.stb && !stall_i;
    answered = pending_q != '0 && (ack_i || err_i || expired_q);
    ending   = !holding || (expired_q ? pending_q <= 2'd1 : closing_q && answered && pending_q == 2'd1);
    free     = open_q ? ending : !opening;
    taken_o  = taken ? owner : '0;
    ack_o    = answered && !err_i && !expired_q ? owner : '0;
    err_o    = answered && (err_i || expired_q) ? owner : '0;
    cut_o    = expired_q && !closing_q ? owner : '0;
  end

  arbiter #(
      .NAME    (ARBITER),
      .MASTERS (MASTERS),
      .PATIENCE(PATIENCE),
      .SLOT    (SLOT)
  ) u_arbiter (
      .clk_i,
      .rst_i,
      .free_i   (free),
      .request_i(request),
      .last_i   (last),
      .tag_i,
      .grant_o  (grant),
      .winner_o (winner)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i || free) begin
      granted_q <= PARKS || grant && !rst_i;
      open_q    <= 1'b0;
      closing_q <= 1'b0;
      expired_q <= 1'b0;
      pending_q <= '0;
      clocks_q  <= '0;
    end else begin
      granted_q <= 1'b0;
      open_q    <= 1'b1;
      if (taken && slave_req_o.cti == CTI_END) closing_q <= 1'b1;
      if (clocks_q == CLOCK_BITS'(LIMIT - 1)) expired_q <= 1'b1;
      pending_q <= pending_q + 2'(taken) - 2'(answered);
      clocks_q  <= clocks_q + 1'b1;
    end
    if (rst_i) owner_q <= '0;
    else if (grant) owner_q <= winner;
  end

endmodule
