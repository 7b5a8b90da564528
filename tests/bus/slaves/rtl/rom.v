// Words from files: two by a parameter, two by a literal, and two by a name that is put together.
// Word 6 is a parameter, and word 7 the number that $fscanf finds.
module rom #(parameter FILE = "", parameter MARK = 0) (
  input wb_clk_i, wb_stb_i,
  input [4:2] wb_adr_i,
  output reg [31:0] wb_dat_o,
  output reg wb_ack_o,
  output quiet_o
);
  localparam STEM = "named";
  reg [31:0] first[0:1], second[0:1], third[0:1];
  integer file, number;

  initial begin
    $readmemh(FILE, first);
    $readmemb("rom.mem", second);
    $readmemh({STEM, ".hex"}, third);
  end

`ifdef SYNTHESIS
  always @* number = 0;
`else
  initial begin
    file = $fopen("tables/number.txt", "r");
    if ($fscanf(file, "%d", number) != 1) number = 0;
  end
`endif

  assign quiet_o = 1;

  always @(posedge wb_clk_i) begin
    wb_ack_o <= wb_stb_i && !wb_ack_o;
    case (wb_adr_i[4:3])
      0: wb_dat_o <= first[wb_adr_i[2]];
      1: wb_dat_o <= second[wb_adr_i[2]];
      2: wb_dat_o <= third[wb_adr_i[2]];
      3: wb_dat_o <= wb_adr_i[2] ? number : MARK;
    endcase
  end
endmodule
