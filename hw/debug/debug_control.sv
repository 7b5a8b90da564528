// The Debug Module's run control: selects cores, halts and resumes them, and resets the chip.
//
// It has the hart array mask, so that cores resume in one cycle, and one halt group: when a member
// halts, the others are asked to, two cycles later.
module debug_control
  import debug_pkg::*;
#(
    parameter int CORES = 4
) (
    input logic clk_i,
    input logic rst_i,

    input  dmi_t        dmi_i,
    output logic [31:0] dmi_data_o,  // zero for another module's register
    input  logic        busy_i,      // with an abstract command

    input  logic             halt_all_i,
    input  logic [CORES-1:0] halted_i,
    output logic [CORES-1:0] halt_o,
    output logic [CORES-1:0] with_group_o,
    output logic [CORES-1:0] resume_o,

    output logic       active_o,
    output logic [3:0] hart_o,
    output logic       reset_o,
    output logic       frozen_o   // all cores are halted
);

  typedef logic [CORES-1:0] cores_t;

  typedef struct packed {
    logic       haltreq;
    logic       resumereq;
    logic       hartreset;
    logic       ackhavereset;
    logic       ackunavail;
    logic       hasel;
    logic [5:0] absent_hartsel;
    logic [3:0] hartsel;
    logic [13:0] absent;
    logic       ndmreset;
    logic       dmactive;
  } dmcontrol_t;

  cores_t window_q, requested_q, resumed_q, was_reset_q, in_group_q, was_halted_q;
  logic uses_window_q;

  function automatic cores_t selection(logic [3:0] hart, logic uses_window);
    return CORES'(16'd1 << hart) | (uses_window ? window_q : '0);
  endfunction

  cores_t selected, halted, running;
  logic is_absent;
  assign selected  = selection(hart_o, uses_window_q);
  assign is_absent = 32'(hart_o) >= CORES;
  assign halted    = reset_o ? '0 : halted_i;
  assign running   = reset_o ? '0 : ~halted_i;

  // The `all...` and `any...` bits of `dmstatus`.
  function automatic logic [1:0] summary(cores_t state);
    return {!is_absent && (selected & ~state) == '0, (selected & state) != '0};
  endfunction

  always_comb begin
    dmi_data_o = '0;
    unique case (dmi_i.address)
      DMCONTROL: begin
        dmi_data_o = dmcontrol_t'{hasel: uses_window_q, hartsel: hart_o, ndmreset: reset_o, dmactive: active_o, default: '0};
      end
      DMSTATUS: begin
        dmi_data_o[24]    = reset_o;  // ndmresetpending
        dmi_data_o[22]    = 1'b1;  // impebreak
        dmi_data_o[19:16] = {summary(was_reset_q), summary(resumed_q)};
        dmi_data_o[15:14] = {selected == '0, is_absent};
        dmi_data_o[13:8]  = {summary({CORES{reset_o}}), summary(running), summary(halted)};
        dmi_data_o[7:0]   = 8'h83;  // authenticated, version 1.0
      end
      HAWINDOW: dmi_data_o = 32'(window_q);
      DMCS2:    dmi_data_o[2] = (selection(hart_o, 1'b0) & in_group_q) != '0;
      HALTSUM0: dmi_data_o = 32'(halted);
      default:  ;
    endcase
  end

  dmcontrol_t written;
  cores_t chosen, dragged;
  assign written = dmi_i.data;
  assign chosen  = selection(written.hartsel, written.hasel);
  assign dragged = (with_group_o | ((halted & ~was_halted_q & in_group_q) != '0 ? in_group_q : '0)) & running;

  always_ff @(posedge clk_i) begin
    was_halted_q <= halted_i;
    with_group_o <= dragged;
    halt_o       <= requested_q | dragged | {CORES{halt_all_i}};
    frozen_o     <= &halted_i && resume_o == '0;
    resume_o     <= '0;
    resumed_q    <= resumed_q | resume_o;

    if (dmi_i.write && dmi_i.address == DMCONTROL) begin
      {active_o, reset_o} <= {written.dmactive, written.ndmreset && written.dmactive};
      if (!busy_i) begin
        {hart_o, uses_window_q} <= {written.hartsel, written.hasel};
        requested_q <= written.haltreq ? requested_q | chosen : requested_q & ~chosen;
        if (written.ackhavereset) was_reset_q <= was_reset_q & ~chosen;
        if (written.resumereq && !written.haltreq && active_o) begin
          resume_o  <= chosen & halted;
          resumed_q <= resumed_q & ~chosen;
        end
      end
    end
    if (dmi_i.write && dmi_i.address == HAWINDOW) window_q <= CORES'(dmi_i.data);
    // Group 1 for any number but 0. With `hgselect` or `grouptype` there is nothing to write to.
    if (dmi_i.write && dmi_i.address == DMCS2 && dmi_i.data[1:0] == 2'b10 && !dmi_i.data[11]) begin
      in_group_q <= dmi_i.data[6:2] != '0 ? in_group_q | selected : in_group_q & ~selected;
    end

    if (rst_i || reset_o) was_reset_q <= '1;
    if (rst_i || !active_o) {hart_o, uses_window_q, window_q, requested_q, resumed_q, in_group_q, with_group_o} <= '0;
    if (rst_i) begin
      {active_o, reset_o, resume_o} <= '0;
      halt_o <= {CORES{halt_all_i}};
    end
  end

  logic unused;
  assign unused = ^{written, dmi_i.read};

endmodule
