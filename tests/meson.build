# SPDX-License-Identifier: LGPL-2.1-or-later
# Each test-NAME.c is one program. What they share is in support/.
core_support_sources = files(
  'core/support/camera.c',
  'core/support/footage.c',
  'core/support/light.c',
  'core/support/picture.c',
  'core/support/plain-colorize.c',
  'core/support/plain-denoise-space.c',
  'core/support/plain-denoise-time.c',
  'core/support/plain-denoise.c',
  'core/support/plain-guided.c',
  'core/support/plain.c',
  'core/support/shapes.c',
  'core/support/strokes.c',
  'core/support/support.c',
)
core_tests = [
  'bilateral',
  'box',
  'chroma',
  'claims',
  'colorize-marks',
  'colorize-video',
  'colorize',
  'denoise-cameras',
  'denoise-noise',
  'denoise-specification',
  'denoise',
  'detexture-specks',
  'detexture',
  'dither',
  'enhance',
  'filter',
  'gaussian',
  'guided',
  'interface',
  'lowlight',
  'median',
  'motion',
  'mutual-depth',
  'mutual',
  'regions',
  'scale',
  'tonemap-color',
  'tonemap-highlights',
  'tonemap-scenes',
]
check_tests = [
  'colorize',
  'denoise-element',
  'load',
  'presets',
  'presets-of-users',
  'promises-allocation',
  'promises-faults',
  'promises-formats',
  'promises-layouts',
  'promises-streaming',
  'regions',
  'tonemap',
  'two-inputs',
]

core_support = static_library('core-support', core_support_sources, include_directories: core_include,
  dependencies: glib_dep)
foreach name : core_tests
  test(name,
    executable('core-' + name, f'core/test-@name@.c', link_with: core_support, dependencies: core_dep),
    suite: 'core', protocol: 'tap', timeout: 600)
endforeach

# A benchmark that needs no peer, and so can be cross-built. The test only runs each row.
test('functions',
  executable('speed-functions', 'benchmarks/functions/main.c', 'benchmarks/functions/table.c',
    'benchmarks/functions/denoise.c', c_args: '-D_DEFAULT_SOURCE', include_directories: 'core',
    link_with: core_support, dependencies: core_dep),
  args: ['--time=0', '--width=64', '--height=32'], suite: 'core', timeout: 600)

check_dep = dependency('gstreamer-check-1.0',
  required: get_option('plugin').disabled() ? get_option('plugin') : tests_option)
if not check_dep.found()
  subdir_done()
endif

check_base = declare_dependency(compile_args: '-D_DEFAULT_SOURCE',
  dependencies: [check_dep, gst_deps, math_dep, dependency('gstreamer-controller-1.0'),
    dependency('gstreamer-app-1.0')])
check_support = static_library('check-support',
  'check/support/leaks.c', 'check/support/promises.c', 'check/support/usage.c',
  'check/support/video.c', dependencies: check_base)
check_options = {'link_whole': check_support, 'dependencies': check_base}
check_env = {
  'GST_PLUGIN_PATH_1_0': meson.project_build_root() / 'gst',
  'GST_PRESET_PATH': meson.project_source_root() / 'gst/presets',
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
  'XDG_DATA_HOME': meson.current_build_dir() / 'user-data',
  'SWF_CHECK_DATA': meson.current_source_dir() / 'check/data',
  'CK_DEFAULT_TIMEOUT': '300',
}

foreach name : check_tests
  test(name, executable('check-' + name, f'check/test-@name@.c', kwargs: check_options),
    suite: 'check', env: check_env, depends: plugin, timeout: 600)
endforeach
test('soak', executable('soak', 'soak/soak.c', kwargs: check_options),
  suite: ['check', 'soak'], env: check_env, depends: plugin, timeout: 600)

subdir('neighbours')
subdir('programs')
