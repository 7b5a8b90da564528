// Tells when a bus request has waited for `CLOCKS` clocks, and from then on until it is accepted.
module starvation_timer #(
    parameter int CLOCKS = 1
) (
    input  logic clk_i,
    input  logic waits_i,  // the request is strobed and stalled; low during reset
    output logic starved_o
);

  localparam int BITS = $clog2(CLOCKS + 1);
  logic [BITS-1:0] waited_q;

  assign starved_o = waited_q == BITS'(CLOCKS);

  always_ff @(posedge clk_i) begin
    if (!waits_i) waited_q <= '0;
    else if (!starved_o) waited_q <= waited_q + 1'b1;
  end

endmodule
