// Steps an AMO or `sc.w` through its read-modify-write, and holds the reservation.
//
// Both begin with a locked read into operand `a`, so the memory needs no arithmetic and no notion
// of reservations. An `sc.w` decides only once it holds the word: by then every earlier write has
// been reported through `reservation_lost_i`. Until the write nothing has changed, so a trap
// simply abandons the instruction.
//
// Bytes and half-words take the same steps, and write only their own lanes. An `amocas` that finds
// another value writes that value back, so its time does not depend on what it finds.
module core_atomic
  import core_pkg::*;
(
    input logic clk_i,

    input atomic_e     kind_i,
    input logic [ 1:0] width_i,        // the low bits of `funct3`
    input logic        is_unsigned_i,
    input logic        run_i,          // the execute stage acts in this cycle
    input logic        cancel_i,
    input logic        less_i,         // a < b, as words
    input logic [15:0] a_i,
    input logic [15:0] b_i,
    input logic [15:0] expected_i,     // of an `amocas`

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

  logic is_less;
  logic replaces;  // the ALU's result is to be written, in place of `b`. But for ATOMIC_ALU, that is `a`.

  always_comb begin
    {read_o, replace_b_o, write_o, done_o} = '0;
    {failed_o, is_less, replaces} = 'x;
    if (busy_o) begin
      if (width_i[1]) is_less = less_i;
      else if (width_i[0]) is_less = (a_i[15] != b_i[15] && !is_unsigned_i) != (a_i < b_i);
      else is_less = (a_i[7] != b_i[7] && !is_unsigned_i) != (a_i[7:0] < b_i[7:0]);

      if (kind_i == ATOMIC_ALU) replaces = 1'b1;
      else if (kind_i != ATOMIC_COMPARE) replaces = is_less == (kind_i == ATOMIC_MIN);
      else replaces = a_i[7:0] != expected_i[7:0] || (width_i[0] && a_i[15:8] != expected_i[15:8]);

      done_o      = kind_i == ATOMIC_CONDITIONAL || kind_i == ATOMIC_SWAP || modified_q;
      failed_o    = kind_i == ATOMIC_CONDITIONAL && !(reservation_o.valid && reservation_o.address == address_i);
      write_o     = done_o && !failed_o;
      replace_b_o = !done_o && replaces;
    end else begin
      read_o = kind_i != ATOMIC_NONE;
    end
  end

  always_ff @(posedge clk_i) begin
    if (cancel_i) begin
      busy_o     <= 1'b0;
      modified_q <= 1'b0;
    end else if (kind_i != ATOMIC_NONE && run_i) begin
      busy_o     <= !done_o;
      modified_q <= busy_o && !done_o;
    end

    if (reservation_lost_i) reservation_o.valid <= 1'b0;
    if (reserve_i) reservation_o <= '{valid: 1'b1, address: address_i};
    if (release_i || (run_i && done_o && kind_i == ATOMIC_CONDITIONAL)) reservation_o.valid <= 1'b0;
  end

endmodule
