// A raster's counters and syncs, as most hobby and vendor designs have them.
module timing #(parameter WIDTH = 96, FRONT = 8, SYNC = 12, BACK = 12, HEIGHT = 24, V_FRONT = 2, V_SYNC = 2, V_BACK = 3, FIRST = 25)
              (input clk, input rst_n, input tick, output reg [10:0] hcnt, output reg [10:0] vcnt,
               output hsync, output vsync, output video_on);
  wire h_active = hcnt < WIDTH, v_active = vcnt < HEIGHT;
  wire line_end = hcnt == WIDTH + FRONT + SYNC + BACK - 1;
  wire frame_end = vcnt == HEIGHT + V_FRONT + V_SYNC + V_BACK - 1;
  reg frame_toggle;
  always @(posedge clk)
    if (!rst_n) begin
      hcnt <= 0; vcnt <= FIRST; frame_toggle <= 0;
    end else if (tick) begin
      hcnt <= line_end ? 0 : hcnt + 1;
      if (line_end) vcnt <= frame_end ? 0 : vcnt + 1;
      if (line_end && frame_end) frame_toggle <= !frame_toggle;
    end
  assign hsync = !(hcnt >= WIDTH + FRONT && hcnt < WIDTH + FRONT + SYNC);
  assign vsync = !(vcnt >= HEIGHT + V_FRONT && vcnt < HEIGHT + V_FRONT + V_SYNC);
  assign video_on = rst_n && h_active && v_active;
endmodule
