// A 100 MHz board with a pixel on every fourth tick, and four bits of each colour on one bus.
module board(input clk, input rst_n, output hsync, output vsync, output [11:0] rgb);
  reg [23:0] memory [0:96 * 24 - 1];
  initial $readmemh("picture.hex", memory);
  reg [1:0] divider = 0;
  wire p_tick = divider == 0;
  wire video_on;
  wire [10:0] x, y;
  wire [23:0] word = memory[y * 96 + x];
  always @(posedge clk) divider <= divider + 1;
  timing t(clk, rst_n, p_tick, x, y, hsync, vsync, video_on);
  assign rgb = video_on ? {word[23:20], word[15:12], word[7:4]} : 0;
endmodule

module tb;
  reg clk = 0, rst_n = 0;
  wire hsync, vsync;
  wire [11:0] rgb;
  always #5 clk = !clk;
  board dut(clk, rst_n, hsync, vsync, rgb);
  initial begin
    $dumpfile("dump.vcd"); $dumpvars;
    #100 rst_n = 1;
    #(40 * 128 * 67) $finish;
  end
endmodule
