// The JTAG Debug Transport Module: a TAP with IDCODE, BYPASS, `dtmcs` and `dmi`.
//
// It samples its pins with the chip's clock, so the chip keeps its one clock and TCK may be on any
// pin. TDO follows a falling edge of TCK within three clocks: keep TCK below an eighth of the clock.
// An access to the Debug Module is over before the next scan can look, so `dmi` is never busy.
module debug_jtag
  import debug_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic tck_i,
    input  logic tms_i,
    input  logic tdi_i,
    output logic tdo_o,

    output dmi_t        dmi_o,
    input  logic [31:0] dmi_data_i
);

  localparam int ADDRESS_BITS = $bits(dmi_address_t), DMI_BITS = ADDRESS_BITS + 34;
  localparam logic [4:0] IDCODE = 5'h01, DTMCS = 5'h10, DMI = 5'h11;
  localparam logic [31:0] IDENTITY = 32'h1530_5001;  // version 1, part 0x5305, no manufacturer
  localparam logic [31:0] DTMCS_VALUE = 32'(ADDRESS_BITS << 4 | 1);
  localparam logic [1:0] OP_READ = 2'd1, OP_WRITE = 2'd2;

  // The TAP's DR and IR states mirror each other, so they share codes, and `in_ir_q` tells them apart.
  typedef enum logic [3:0] {
    RESET,
    IDLE,
    SELECT,
    CAPTURE,
    SHIFT,
    EXIT1,
    PAUSE,
    EXIT2,
    UPDATE
  } state_e;

  (* ASYNC_REG = "TRUE" *) logic [2:0] tck_q;
  (* ASYNC_REG = "TRUE" *) logic [1:0] tms_q, tdi_q;
  logic rises, falls, tms, tdi;
  assign {rises, falls} = {tck_q[2:1] == 2'b01, tck_q[2:1] == 2'b10};
  assign {tms, tdi}     = {tms_q[1], tdi_q[1]};

  state_e state_q, state_d;
  logic in_ir_q;

  always_comb begin
    unique case (state_q)
      RESET:          state_d = tms ? RESET : IDLE;
      SELECT:         state_d = !tms ? CAPTURE : in_ir_q ? RESET : SELECT;
      CAPTURE, SHIFT: state_d = tms ? EXIT1 : SHIFT;
      EXIT1:          state_d = tms ? UPDATE : PAUSE;
      PAUSE:          state_d = tms ? EXIT2 : PAUSE;
      EXIT2:          state_d = tms ? UPDATE : SHIFT;
      default:        state_d = tms ? SELECT : IDLE;
    endcase
  end

  logic [4:0] instruction_q;
  logic [DMI_BITS-1:0] shifter_q;
  logic sends_q;
  dmi_address_t address_q;
  logic [31:0] result_q;

  assign dmi_o = '{
          read: sends_q && shifter_q[1:0] == OP_READ,
          write: sends_q && shifter_q[1:0] == OP_WRITE,
          address: shifter_q[34+:ADDRESS_BITS],
          data: shifter_q[33:2]
      };

  always_ff @(posedge clk_i) begin
    {tck_q, tms_q, tdi_q} <= {tck_q[1:0], tck_i, tms_q[0], tms_i, tdi_q[0], tdi_i};

    if (rises) begin
      state_q <= state_d;
      if (state_d == SELECT) in_ir_q <= state_q == SELECT;
      if (state_q == CAPTURE) begin
        if (in_ir_q) shifter_q <= DMI_BITS'(1);
        else if (instruction_q == DMI) shifter_q <= {address_q, result_q, 2'b00};
        else if (instruction_q == DTMCS) shifter_q <= DMI_BITS'(DTMCS_VALUE);
        else shifter_q <= instruction_q == IDCODE ? DMI_BITS'(IDENTITY) : '0;
      end
      if (state_q == SHIFT) begin
        shifter_q <= {tdi, shifter_q[DMI_BITS-1:1]};
        if (in_ir_q) shifter_q[4] <= tdi;
        else if (instruction_q == IDCODE || instruction_q == DTMCS) shifter_q[31] <= tdi;
        else if (instruction_q != DMI) shifter_q[0] <= tdi;
      end
    end

    sends_q <= falls && state_q == UPDATE && !in_ir_q && instruction_q == DMI;
    if (falls) tdo_o <= shifter_q[0];
    if (falls && state_q == UPDATE && in_ir_q) instruction_q <= shifter_q[4:0];
    if (state_q == RESET) instruction_q <= IDCODE;
    if (dmi_o.read) {address_q, result_q} <= {dmi_o.address, dmi_data_i};
    if (rst_i) state_q <= RESET;
  end

endmodule
