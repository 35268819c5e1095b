// A receiver's RGB goes through three registers and out again, beside a register bank on another clock.
module stage(input clk, input [23:0] din, input de_i, hs_i, vs_i, output reg [23:0] dout, output reg de_o, hs_o, vs_o);
  always @(posedge clk) {dout, de_o, hs_o, vs_o} <= {din, de_i, hs_i, vs_i};
endmodule

module registers(input aclk, input rst_n);
  reg [31:0] lfsr = 1, wdata = 0;
  reg [7:0] awaddr = 0;
  reg [2:0] state = 0;
  wire wvalid = state == 3;
  always @(posedge aclk) if (rst_n) begin
    lfsr <= {lfsr[30:0], lfsr[31] ^ lfsr[21] ^ lfsr[1] ^ lfsr[0]};
    state <= state == 5 ? 0 : state + 1;
    if (wvalid) {wdata, awaddr} <= {lfsr, awaddr + 8'd4};
  end
endmodule

module core(input pix_clk, input rst_n, output [23:0] out_data, output out_de, out_hs, out_vs);
  reg [23:0] memory [0:96 * 24 - 1];
  initial $readmemh("picture.hex", memory);
  wire [10:0] x, y;
  wire hs0, vs0, de0, de1, hs1, vs1, de2, hs2, vs2;
  wire [23:0] data1, data2;
  wire [11:0] address = y * 96 + x;
  wire [23:0] data0 = de0 ? memory[address] : 0;
  wire [7:0] grey = (data1[23:16] + 2 * data1[15:8] + data1[7:0]) / 4;
  timing t(pix_clk, rst_n, 1'b1, x, y, hs0, vs0, de0);
  stage s1(pix_clk, data0, de0, hs0, vs0, data1, de1, hs1, vs1);
  stage s2(pix_clk, data1, de1, hs1, vs1, data2, de2, hs2, vs2);
  stage s3(pix_clk, data2, de2, hs2, vs2, out_data, out_de, out_hs, out_vs);
endmodule

module tb;
  reg pix_clk = 0, aclk = 0, rst_n = 0;
  wire [23:0] out_data;
  wire out_de, out_hs, out_vs;
  integer cycles = 0;
  always #7 pix_clk = !pix_clk;
  always #5 aclk = !aclk;
  always @(posedge pix_clk) cycles <= cycles + 1;
  core dut(pix_clk, rst_n, out_data, out_de, out_hs, out_vs);
  registers bank(aclk, rst_n);
  initial begin
    $dumpfile("dump.vcd"); $dumpvars;
    #100 rst_n = 1;
    #(14 * 128 * 67) $finish;
  end
endmodule
