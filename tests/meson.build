# Each test-NAME.c is one program. What they share is in support/.
core_support = static_library('core-support',
  run_command(find, 'core/support', '-name', '*.c', check: true).stdout().split(),
  include_directories: core_include, dependencies: glib_dep)

foreach source : run_command(find, 'core', '-name', 'test-*.c', check: true).stdout().split()
  name = source.substring(10, -2)
  test(name, executable('core-' + name, source, link_with: core_support, dependencies: core_dep),
    suite: 'core', protocol: 'tap', timeout: 600)
endforeach

check_dep = dependency('gstreamer-check-1.0',
  required: get_option('plugin').disabled() ? get_option('plugin') : tests_option)
if not check_dep.found()
  subdir_done()
endif

check_deps = [check_dep, gst_deps, math_dep, dependency('gstreamer-controller-1.0'), dependency('gstreamer-app-1.0')]
check_support = static_library('check-support',
  run_command(find, 'check/support', '-name', '*.c', check: true).stdout().split(),
  c_args: '-D_DEFAULT_SOURCE', dependencies: check_deps)
check_env = {
  'GST_PLUGIN_PATH_1_0': meson.project_build_root() / 'gst',
  'GST_PRESET_PATH': meson.project_source_root() / 'gst/presets',
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
  'XDG_DATA_HOME': meson.current_build_dir() / 'user-data',
  'CK_DEFAULT_TIMEOUT': '300',
}

foreach source : run_command(find, 'check', '-name', 'test-*.c', check: true).stdout().split()
  name = source.substring(11, -2)
  test(name, executable('check-' + name, source, link_with: check_support, c_args: '-D_DEFAULT_SOURCE', dependencies: check_deps),
    suite: 'check', env: check_env, depends: plugin, timeout: 600)
endforeach

soak = executable('soak', 'soak/soak.c', link_with: check_support, c_args: '-D_DEFAULT_SOURCE',
  dependencies: check_deps)
test('soak', soak, suite: 'check', env: check_env, depends: plugin, timeout: 600, is_parallel: false)

subdir('programs')
