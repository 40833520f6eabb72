add_languages('cpp', native: false)

bench_deps = [
  static_plugin_dep,
  declare_dependency(include_directories: core_include),
  dependency('gstreamer-check-1.0'),
  dependency('libavfilter', include_type: 'system'),
  dependency('libavutil', include_type: 'system'),
]
bench_lib = static_library('bench', run_command(find, 'support', '-name', '*.cpp', check: true).stdout().split(),
  cpp_args: quiet_args, include_directories: core_include, dependencies: [gst_deps, bench_deps[2], bench_deps[3], bench_deps[4]])
opencv_dep = dependency('opencv4', include_type: 'system')

foreach source : run_command(find, '.', '-maxdepth', '1', '-name', '*.cpp', check: true).stdout().split()
  executable(source.substring(2, -4), source, cpp_args: quiet_args, link_with: bench_lib,
    dependencies: [bench_deps, opencv_dep])
endforeach
