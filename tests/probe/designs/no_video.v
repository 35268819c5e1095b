// Bursts that are framed as lines are, and hold no picture: packets, blocks from a converter, and a raster's counters.
module tb;
  reg clk = 0, rst_n = 0;
  always #4 clk = !clk;
  wire [10:0] x, y;
  wire hsync, vsync, video_on;
  timing t(clk, rst_n, 1'b1, x, y, hsync, vsync, video_on);
  reg [18:0] write_address = 0;
  wire [21:0] place = {y, x};
  always @(posedge clk) write_address <= write_address + video_on;

  integer now = 0;
  wire [8:0] offset = now % 340;
  reg rx_dv = 0, adc_valid = 0;
  reg [7:0] rx_data = 0;
  reg [11:0] adc_data = 0;
  always @(posedge clk) begin
    now <= now + 1;
    rx_dv <= offset < 320 && now % 3400 < 2720;
    rx_data <= !(offset < 320 && now % 3400 < 2720) ? 0 : offset < 7 ? 8'h55 : offset == 7 ? 8'hD5 : offset == 30 ? now / 340 : offset * 3;
    adc_valid <= now % 700 < 640;
    adc_data <= now % 700 < 640 ? 2048 + $rtoi(1500 * $sin(now / 37.0) + 300 * $sin(now / 5.3)) : 0;
  end
  initial begin
    $dumpfile("dump.vcd"); $dumpvars;
    #100 rst_n = 1;
    #(8 * 128 * 130) $finish;
  end
endmodule
