// Steps an AMO or `sc.w` through its read-modify-write, and holds the reservation.
//
// Both begin with a locked read into operand `a`, so the memory needs no arithmetic and no notion
// of reservations. An `sc.w` decides only once it holds the word: by then every earlier write has
// been reported through `reservation_lost_i`. Until the write nothing has changed, so a trap
// simply abandons the instruction.
module core_atomic
  import core_pkg::*;
(
    input logic clk_i,

    input atomic_e kind_i,
    input logic    run_i,     // the execute stage acts in this cycle
    input logic    cancel_i,
    input logic    less_i,    // a < b

    output logic busy_o,       // between the read and the write
    output logic read_o,       // this and the next two say what the next `run_i` does
    output logic replace_b_o,
    output logic write_o,
    output logic done_o,
    output logic failed_o,     // known only with `busy_o`

    input  logic        reserve_i,
    input  logic        release_i,
    input  logic [31:2] address_i,  // of the last access
    input  logic        reservation_lost_i,
    output watch_t      reservation_o
);

  logic modified_q;

  always_comb begin
    {read_o, replace_b_o, write_o, done_o} = '0;
    failed_o = 'x;
    if (busy_o) begin
      done_o      = kind_i == ATOMIC_CONDITIONAL || kind_i == ATOMIC_SWAP || modified_q;
      failed_o    = kind_i == ATOMIC_CONDITIONAL && !(reservation_o.valid && reservation_o.address == address_i);
      write_o     = done_o && !failed_o;
      replace_b_o = !done_o && (kind_i == ATOMIC_ALU || less_i == (kind_i == ATOMIC_MIN));
    end else begin
      read_o = kind_i != ATOMIC_NONE;
    end
  end

  always_ff @(posedge clk_i) begin
    if (cancel_i) begin
      busy_o     <= 1'b0;
      modified_q <= 1'b0;
    end else if (run_i) begin
      busy_o     <= kind_i != ATOMIC_NONE && !done_o;
      modified_q <= busy_o && !done_o;
    end

    if (reservation_lost_i) reservation_o.valid <= 1'b0;
    if (reserve_i) reservation_o <= '{valid: 1'b1, address: address_i};
    if (release_i || (run_i && done_o && kind_i == ATOMIC_CONDITIONAL)) reservation_o.valid <= 1'b0;
  end

endmodule
