cli_depends += gst_plugin

gst_check = dependency('gstreamer-check-1.0', include_type: 'system')
foreach name : ['audio', 'encoder', 'live', 'seeking', 'video']
  test('gstreamer-' + name,
    executable('test-gstreamer-' + name, name + '.c', 'rig.c', '../unit/main.c',
      c_args: '-DPLUGIN_FILE="@0@"'.format(gst_plugin.full_path()),
      include_directories: include_directories('..'),
      # Check comes first, since gstreamer-check holds an older copy of it.
      dependencies: [check, advstream_internals, gst_check, gstreamer],
    ),
    env: {'GST_PLUGIN_PATH': '', 'GST_REGISTRY': meson.current_build_dir() / 'stock-registry.bin'},
    depends: gst_plugin,
    suite: 'unit',
    timeout: 600,
  )
endforeach
