# SPDX-License-Identifier: LGPL-2.1-or-later
examples = [executable('library', 'library.c', dependencies: swf_dep)]
subdir('exr')

if get_option('plugin').disabled()
  subdir_done()
endif

example_deps = [gst_deps, math_dep, dependency('gstreamer-app-1.0')]
foreach name : ['appsrc-appsink', 'live-properties', 'playbin']
  examples += executable(name, name + '.c', dependencies: example_deps)
endforeach
examples += executable('static-plugin', 'static-plugin.c', dependencies: static_plugin_dep)
if 'convert' in tools
  demo = executable('swf-demo', 'demo/main.c', 'demo/scene.c', dependencies: [conversion_dep, math_dep])
endif
