// SystemVerilog in a .v file.
module fifo (output logic [31:0] value_o);
  always_comb value_o = 32'(40);
endmodule
