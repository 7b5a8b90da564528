// One slave's side of the crossbar: lends the slave to one master at a time, for a whole bus cycle.
//
// The grant is a register. The next owner is chosen in a cycle's last clock, and the grant stays
// with the latest owner while no one else asks (bus parking), if the arbiter is work-conserving.
// Then a strobe reaches a free slave at once or in the next clock. Replies pass straight through.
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
    parameter int LIMIT = 128,
    localparam int INDEX_BITS = arbiter_pkg::index_bits(MASTERS)
) (
    input logic clk_i,
    input logic rst_i,

    input tag_t tag_i[MASTERS],

    // One bit for each master.
    input  logic [MASTERS-1:0] cyc_i,
    input  logic [MASTERS-1:0] any_strobe_i,  // strobes, for whichever slave
    input  logic [MASTERS-1:0] strobe_i,      // strobes for this slave
    input  logic [MASTERS-1:0] eligible_i,    // may open a bus cycle
    output logic [MASTERS-1:0] open_o,        // has a bus cycle open here
    output logic [MASTERS-1:0] taken_o,       // its transfer is taken in this clock
    output logic [MASTERS-1:0] ack_o,
    output logic [MASTERS-1:0] err_o,
    output logic [MASTERS-1:0] cut_o,         // its bus cycle was cut before its last transfer

    // The slave's side. The rest of its request is the owner's.
    output logic [INDEX_BITS-1:0] owner_o,
    output logic                  cyc_o,
    output logic                  stb_o,
    input  cti_e                  cti_i,
    input  logic                  stall_i,
    input  logic                  ack_i,
    input  logic                  err_i
);

  localparam int CLOCK_BITS = $clog2(LIMIT);
  localparam logic PARKS = arbiter_pkg::is_work_conserving(ARBITER, MASTERS);

  logic [INDEX_BITS-1:0] owner_q;
  logic                  granted_q;  // the owner may open a bus cycle
  logic                  open_q;
  logic                  closing_q;  // the transfer marked CTI_END has been taken
  logic                  expired_q;
  logic [1:0]            pending_q;  // transfers taken and not answered
  logic [CLOCK_BITS-1:0] clocks_q;

  logic [MASTERS-1:0] owner, request, last;
  logic holding;  // the owner of the open bus cycle still wants this slave
  logic taken, answered, free, grant;
  logic [INDEX_BITS-1:0] winner;

  assign owner   = MASTERS'(1) << owner_q;
  assign request = strobe_i & eligible_i;
  assign last    = closing_q ? owner : '0;
  assign open_o  = open_q ? owner : '0;
  assign cut_o   = expired_q && !closing_q ? owner : '0;
  assign owner_o = owner_q;

  always_comb begin
    holding = 1'b0;
    if (open_q) begin
      // A master that turns to another slave lets go of this one first, so no two can deadlock.
      holding = cyc_i[owner_q] && (pending_q != '0 || strobe_i[owner_q] || !any_strobe_i[owner_q]);
      cyc_o   = holding && !expired_q;
      stb_o   = strobe_i[owner_q] && !closing_q && !expired_q && pending_q != '1;
    end else begin
      cyc_o = granted_q && (request & owner) != '0;
      stb_o = cyc_o;
    end
  end

  assign taken   = stb_o && !stall_i;
  assign taken_o = taken ? owner : '0;

  always_comb begin
    {answered, ack_o, err_o} = '0;
    free = !cyc_o;
    if (open_q) begin
      answered = pending_q != '0 && (ack_i || err_i || expired_q);
      free     = !holding || (expired_q ? pending_q <= 2'd1 : closing_q && answered && pending_q == 2'd1);
      ack_o    = answered && !err_i && !expired_q ? owner : '0;
      err_o    = answered && (err_i || expired_q) ? owner : '0;
    end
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
      if (taken && cti_i == CTI_END) closing_q <= 1'b1;
      if (clocks_q == CLOCK_BITS'(LIMIT - 1)) expired_q <= 1'b1;
      pending_q <= pending_q + 2'(taken) - 2'(answered);
      clocks_q  <= clocks_q + 1'b1;
    end
    if (rst_i) owner_q <= '0;
    else if (grant) owner_q <= winner;
  end

endmodule
