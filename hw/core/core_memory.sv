// The last stage: waits for the data port's reply, aligns a load, and is where every trap is taken.
//
// A bus error or a stack overflow turns the instruction into a trap in this stage. The execute
// stage acts only with `done_o`, so nothing younger has had an effect, and the trap is precise.
//
// A late branch is checked here too, against a flag that the load before it has left.
module core_memory
  import core_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input completion_t next_i,  // taken with `done_o`
    input word_t       pc_i,
    input word_t       address_i,
    input word_t       result_i,

    input reply_t reply_i,
    input word_t  data_i,
    input word_t  stack_limit_i,

    output completion_t stage_o,
    output logic        done_o,
    output logic        mispredicted_o,  // the right way is at `address_o`
    output word_t       pc_o,
    output word_t       address_o,
    output word_t       result_o
);

  word_t result_q;

  // Signed, so that a frame larger than `sp` itself does not wrap past the limit.
  logic overflows;
  always_comb begin
    overflows = 1'b0;
    if (stage_o.moves_stack && stack_limit_i != '0) begin
      overflows = stage_o.wraps_stack || signed'(result_q) < signed'(stack_limit_i);
    end
  end

  assign done_o = !stage_o.trap && !overflows && (!stage_o.memory || reply_i.ack);

  logic [15:0] half;
  logic [ 7:0] octet;
  assign half  = address_o[1] ? data_i[31:16] : data_i[15:0];
  assign octet = address_o[0] ? half[15:8] : half[7:0];

  always_comb begin
    if (!stage_o.load) result_o = result_q;
    else if (stage_o.funct3[1]) result_o = {data_i[31:16], half[15:8], octet};
    else if (stage_o.funct3[0]) result_o = {{16{half[15] && !stage_o.funct3[2]}}, half[15:8], octet};
    else result_o = {{24{octet[7] && !stage_o.funct3[2]}}, octet};
  end

  logic loaded_zero_q;
  assign mispredicted_o = stage_o.late_branch && loaded_zero_q != stage_o.expects_zero;

  always_ff @(posedge clk_i) begin
    // From the word as it arrives, so that the test runs beside the alignment and not after it.
    if (stage_o.load && stage_o.memory) begin
      automatic logic [3:0] lanes = LANES[stage_o.funct3[1:0]][address_o[1:0]];
      loaded_zero_q <= ({|data_i[31:24], |data_i[23:16], |data_i[15:8], |data_i[7:0]} & lanes) == '0;
    end
    if (done_o) begin
      stage_o   <= next_i;
      pc_o      <= pc_i;
      address_o <= address_i;
      result_q  <= result_i;
    end else if (overflows || reply_i.err) begin
      stage_o.trap  <= 1'b1;
      stage_o.cause <= !stage_o.memory ? STACK_OVERFLOW : stage_o.faults_as_load ? LOAD_FAULT : STORE_FAULT;
    end
    if (rst_i || stage_o.trap) stage_o <= '0;
    if (rst_i) result_q <= '0;
  end

endmodule
