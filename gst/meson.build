gst_version = '>= 1.20'
gst_deps = [
  dependency('gstreamer-1.0', version: gst_version),
  dependency('gstreamer-base-1.0', version: gst_version),
  dependency('gstreamer-video-1.0', version: gst_version),
]

plugin_sources = run_command(find, '.', '-name', '*.c', check: true).stdout().split()

plugin = shared_module('gstswf', plugin_sources,
  c_args: ['-DPACKAGE="swf"', '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: [core_dep, gst_deps],
  gnu_symbol_visibility: 'hidden',
)
static_plugin_dep = declare_dependency(
  link_whole: static_library('gstswf-static', objects: plugin.extract_all_objects(recursive: false)),
  dependencies: [core_dep, gst_deps])
