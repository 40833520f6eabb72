# SPDX-License-Identifier: LGPL-2.1-or-later
project('swf', 'c',
  version: '1.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
if host_machine.endian() != 'little'
  error('swf needs a little-endian processor')
endif

# Callbacks have parameters that they do not need, and tables end in fields that are zero.
quiet_args = ['-Wno-unused-parameter', '-Wno-missing-field-initializers']
add_project_arguments(quiet_args, cc.get_supported_arguments('-Wshadow', '-Wmissing-prototypes', '-Wvla'),
  language: 'c')

glib_dep = dependency('glib-2.0', version: '>= 2.58')
math_dep = cc.find_library('m', required: false)

tests_option = get_option('tests').disable_auto_if(meson.is_subproject())
examples_option = get_option('examples').disable_auto_if(meson.is_subproject())
tools_option = get_option('tools').disable_auto_if(meson.is_subproject())
tools = {}

subdir('core')
if get_option('plugin').allowed()
  subdir('gst')
  if tools_option.allowed()
    subdir('tools')
  endif
endif
if examples_option.allowed()
  subdir('examples')
endif
if tests_option.allowed()
  subdir('tests')
endif
if get_option('benchmarks')
  subdir('tests/benchmarks')
endif
