# SPDX-License-Identifier: LGPL-2.1-or-later
# The programs carry the plugin inside them, so they run from any prefix and from the build folder.
tool_base = declare_dependency(
  compile_args: ['-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-DVERSION="@0@"'.format(meson.project_version())],
  include_directories: '.',
  dependencies: [static_plugin_dep, dependency('gstreamer-app-1.0'), dependency('gstreamer-pbutils-1.0')],
)
tool_common = static_library('tool-common', 'common/beside.c', 'common/program.c',
  dependencies: tool_base.partial_dependency(compile_args: true, includes: true))
tool_dep = declare_dependency(link_with: tool_common, dependencies: tool_base)

picture_deps = [dependency('libpng', version: '>= 1.6.31', required: tools_option),
  dependency('libjpeg', required: tools_option)]
if picture_deps[0].found() and picture_deps[1].found()
  conversion = static_library('conversion',
    'convert/conversion.c',
    'convert/formats.c',
    'convert/gif.c',
    'convert/input.c',
    'convert/job.c',
    'convert/outfile.c',
    'convert/outline.c',
    'convert/output.c',
    'convert/picture-jpeg.c',
    'convert/picture-png.c',
    'convert/picture.c',
    'convert/progress.c',
    'convert/repair.c',
    'convert/subtitles.c',
    'convert/y4m.c',
    dependencies: [tool_base.partial_dependency(compile_args: true, includes: true), picture_deps],
  )
  conversion_dep = declare_dependency(link_with: conversion, dependencies: [tool_dep, picture_deps])
  tools += {'convert': executable('swf-convert', 'convert/main.c', dependencies: conversion_dep, install: true)}
  install_man('man/swf-convert.1')
endif

if host_machine.system() != 'linux'
  subdir_done()
endif

pipewire_dep = dependency('libpipewire-0.3', version: '>= 0.3.40', required: get_option('pipewire'),
  include_type: 'system')
# It is compiled in every build, so that it cannot fall behind node.h.
node_absent = static_library('node-absent', 'camera/node-absent.c',
  dependencies: tool_base.partial_dependency(compile_args: true, includes: true))
camera_logic = files('camera/economy.c', 'camera/governor.c', 'camera/modes.c')
tools += {'camera': executable('swf-camera', camera_logic,
  'camera/cameras.c',
  'camera/capture.c',
  'camera/devices.c',
  'camera/keeper.c',
  'camera/loopback.c',
  'camera/main.c',
  'camera/outlet.c',
  pipewire_dep.found() ? 'camera/node.c' : [],
  link_with: pipewire_dep.found() ? [] : node_absent,
  dependencies: [tool_dep, pipewire_dep],
  override_options: 'c_std=gnu11', # for PipeWire's headers
  install: true,
)}
install_man('man/swf-camera.1')
# systemd reads lib/systemd/user under /usr and /usr/local, and share/systemd/user under ~/.local.
unit_dir = (get_option('prefix') in ['/usr', '/usr/local'] ? 'lib' : get_option('datadir')) / 'systemd/user'
configure_file(input: 'systemd/swf-camera.service.in', output: 'swf-camera.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')}, install_dir: unit_dir)
