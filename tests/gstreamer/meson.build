cli_depends += gst_plugin

gst_check = dependency('gstreamer-check-1.0', include_type: 'system')
foreach name : ['audio', 'encoder', 'seeking', 'video']
  test('gstreamer-' + name,
    executable('test-gstreamer-' + name, name + '.c', 'rig.c', '../unit/main.c',
      include_directories: include_directories('..'),
      # Check comes first, since gstreamer-check holds an older copy of it.
      dependencies: [check, advstream_internals, gst_check, gstreamer],
    ),
    env: {
      'GST_PLUGIN_PATH': meson.project_build_root() / 'gst-plugin',
      'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
    },
    depends: gst_plugin,
    suite: 'unit',
    timeout: 600,
  )
endforeach
