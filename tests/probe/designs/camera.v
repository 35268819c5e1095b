// A camera sends RGB565 a byte at a time, and a capture block writes it to a frame buffer.
module sensor(input xclk, input rst_n, output pclk, output reg href, output reg vsync, output reg [7:0] d);
  reg [23:0] memory [0:96 * 24 - 1];
  initial $readmemh("picture.hex", memory);
  wire [10:0] x, y;
  wire hs, vs, on;
  wire [23:0] word = memory[y * 96 + x / 2];
  wire [15:0] pixel = {word[23:19], word[15:10], word[7:3]};
  assign #3 pclk = xclk;
  timing #(.WIDTH(192)) t(pclk, rst_n, 1'b1, x, y, hs, vs, on);
  always @(negedge pclk) {href, vsync, d} <= {on, !vs, !on ? 8'd0 : x[0] ? pixel[7:0] : pixel[15:8]};
endmodule

module capture(input pclk, input href, input vsync, input [7:0] d, output reg [15:0] pixel_data, output reg we, output reg [16:0] addr);
  reg second = 0;
  always @(posedge pclk) begin
    pixel_data <= {pixel_data[7:0], d};
    second <= href && !second;
    we <= second;
    addr <= vsync ? 0 : addr + we;
  end
endmodule

module tb;
  reg clk = 0, xclk = 0, rst_n = 0;
  wire pclk, href, vsync, we;
  wire [7:0] cam_d;
  wire [15:0] pixel_data;
  wire [16:0] addr;
  always #5 clk = !clk;
  always #21 xclk = !xclk;
  sensor cam(xclk, rst_n, pclk, href, vsync, cam_d);
  capture dut(pclk, href, vsync, cam_d, pixel_data, we, addr);
  initial begin
    $dumpfile("dump.vcd"); $dumpvars;
    #100 rst_n = 1;
    #(42 * 224 * 67) $finish;
  end
endmodule
