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
