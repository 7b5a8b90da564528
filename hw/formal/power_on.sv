// A reset that lasts one clock, for proofs.
module power_on (
    input  logic clk_i,
    output logic rst_o
);

  logic started_q = 1'b0;

  always_ff @(posedge clk_i) started_q <= 1'b1;
  assign rst_o = !started_q;

endmodule
