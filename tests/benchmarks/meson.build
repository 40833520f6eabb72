# SPDX-License-Identifier: LGPL-2.1-or-later
add_languages('cpp', native: false)

bench_deps = [
  gst_deps,
  declare_dependency(compile_args: quiet_args, include_directories: core_include),
  dependency('gstreamer-check-1.0'),
  dependency('libavfilter', include_type: 'system'),
  dependency('libavutil', include_type: 'system'),
]
bench_lib = static_library('bench', 'support/bench.cpp', 'support/clip.cpp', 'support/ffmpeg.cpp',
  dependencies: bench_deps)
opencv_dep = dependency('opencv4', include_type: 'system')

foreach name : ['box', 'denoise', 'detexture', 'guided', 'kernels', 'median', 'mutual', 'tonemap']
  executable(f'speed-@name@', f'speed-@name@.cpp', link_with: bench_lib,
    dependencies: [bench_deps, static_plugin_dep, opencv_dep])
endforeach
