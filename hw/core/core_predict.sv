// Static prediction: `jal` and backward branches are taken. It has no state, so an instruction's
// time depends on nothing that ran before. It reads the raw instruction, not the expanded one,
// because its offset must reach the memory's address in the same cycle.
module core_predict
  import core_pkg::*;
(
    input  word_t instruction_i,
    output logic  taken_o,
    output word_t offset_o        // known only with `taken_o`
);

  word_t i;
  assign i = instruction_i;

  assign taken_o = i[1] ? i[6:0] == OP_JAL || (i[6:0] == OP_BRANCH && i[31]) :
                          i[0] && (i[14:13] == 2'b01 || i[15:14] == 2'b11 && i[12]);

  always_comb begin
    offset_o = 'x;
    if (taken_o) begin
      if (i[1] && i[2]) offset_o = {{12{i[31]}}, i[19:12], i[20], i[30:21], 1'b0};
      else if (i[1]) offset_o = {20'hFFFFF, i[7], i[30:25], i[11:8], 1'b0};
      else if (i[14]) offset_o = {24'hFFFFFF, i[6:5], i[2], i[11:10], i[4:3], 1'b0};
      else offset_o = {{21{i[12]}}, i[8], i[10:9], i[6], i[7], i[2], i[11], i[5:3], 1'b0};
    end
  end

endmodule
