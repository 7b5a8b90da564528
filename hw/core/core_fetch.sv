// Turns the stream of fetched words into instructions, and follows jumps.
//
// An instruction is offered in the cycle its last word arrives. With a memory that answers in one
// cycle that is one instruction a cycle, except for one bubble when a jump lands on a 32-bit
// instruction that straddles two words. A word that failed to fetch faults only an instruction
// that needs it.
module core_fetch
  import core_pkg::*;
(
    input logic  clk_i,
    input logic  rst_i,
    input word_t reset_vector_i,

    output logic   request_o,
    output word_t  address_o,
    input  reply_t reply_i,
    input  word_t  data_i,

    input logic  redirect_i,  // drop everything and go to `target_i`
    input word_t target_i,

    // For Debug Mode: fetch nothing, and take this word as if it had been fetched.
    input logic  pause_i,
    input logic  inject_i,
    input word_t injected_i,

    output logic  valid_o,
    input  logic  ready_i,
    output word_t pc_o,              // of the next instruction, valid or not
    output word_t instruction_o,
    output logic  fault_o,
    output logic  fault_is_second_o  // the fault is at pc + 2
);

  logic [31:1] pc_q;
  logic        pending_q;  // a request is outstanding
  logic        stale_q;  // its reply is to be dropped, because of a jump since
  logic has_word_q, word_failed_q;
  word_t       word_q;
  logic        has_half_q;  // `half_q` is at the pc, and the word follows it
  logic [15:0] half_q;

  logic answered, has_word, word_failed;
  word_t word;
  assign answered    = reply_i.ack || reply_i.err;
  assign has_word    = has_word_q || (answered && !stale_q);
  assign word        = has_word_q ? word_q : data_i;
  assign word_failed = has_word_q ? word_failed_q : reply_i.err;

  logic is_long, needs_word, straddles;
  assign instruction_o = !pc_q[1] ? word : {word[15:0], has_half_q ? half_q : word[31:16]};
  assign is_long       = instruction_o[1:0] == 2'b11;
  assign needs_word    = !has_half_q || is_long;
  assign straddles     = has_word && !word_failed && pc_q[1] && !has_half_q && is_long;

  assign valid_o           = !needs_word || (has_word && !straddles);
  assign pc_o              = {pc_q, 1'b0};
  assign fault_o           = needs_word && word_failed;
  assign fault_is_second_o = has_half_q;

  logic  predicted;
  word_t offset;
  core_predict predict (
      .instruction_i(instruction_o),
      .taken_o      (predicted),
      .offset_o     (offset)
  );

  logic taken, uses_word, jumps, word_is_due;
  assign taken       = valid_o && ready_i;
  assign uses_word   = straddles || (taken && needs_word);
  assign jumps       = redirect_i || (taken && predicted);
  assign word_is_due = has_word_q || (pending_q && !stale_q);

  logic [31:2] next_word;
  assign next_word = pc_q[31:2] + 30'(has_half_q) + 30'(word_is_due);

  assign request_o = !pause_i && (!pending_q || answered) && (jumps || uses_word || !has_word);
  assign address_o = redirect_i ? target_i :
                     valid_o && predicted ? pc_o + offset : {next_word, 2'b00};

  always_ff @(posedge clk_i) begin
    word_q        <= word;
    word_failed_q <= word_failed;
    if (uses_word) half_q <= word[31:16];

    pending_q  <= request_o || (pending_q && !answered);
    stale_q    <= pending_q && !answered && (stale_q || jumps);
    has_word_q <= has_word && !uses_word && !jumps;

    if (jumps) begin
      pc_q       <= address_o[31:1];
      has_half_q <= 1'b0;
    end else if (taken) begin
      pc_q       <= pc_q + 31'({is_long, !is_long});
      has_half_q <= pc_q[1] == is_long;
    end else if (straddles) begin
      has_half_q <= 1'b1;
    end

    if (inject_i) begin
      {word_q, word_failed_q, has_word_q} <= {injected_i, 2'b01};
      {pc_q[1], has_half_q} <= '0;
    end

    if (rst_i) begin
      pc_q       <= reset_vector_i[31:1];
      pending_q  <= 1'b0;
      stale_q    <= 1'b0;
      has_word_q <= 1'b0;
      has_half_q <= 1'b0;
    end
  end

  logic unused;
  assign unused = reset_vector_i[0];

endmodule
