public_headers += files('../../include/advstream/control.h', '../../include/advstream/i2c.h')
library_sources += files(
  'bus/addresses.c', 'bus/device.c', 'bus/i2c_dev.c', 'bus/plan.c',
  'cec.c', 'hdcp.c', 'output.c', 'request.c',
  'edid/builtin.c', 'edid/check.c', 'edid/clocks.c', 'edid/file.c', 'edid/load.c',
  'scripts/dump.c', 'scripts/export.c', 'scripts/review.c', 'scripts/run.c',
  'setup/audio.c', 'setup/configure.c', 'setup/init.c', 'setup/picture.c', 'setup/required.c',
  'simulator/cec_line.c', 'simulator/file.c', 'simulator/link.c', 'simulator/packets.c',
  'simulator/part.c',
  'status/input.c', 'status/packets.c', 'status/report.c', 'status/sections.c', 'status/steps.c',
  'status/warnings.c', 'status/watch.c',
)
subdir('sniffer')
