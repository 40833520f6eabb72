# SPDX-License-Identifier: LGPL-2.1-or-later
openexr_dep = dependency('OpenEXR', required: false, include_type: 'system')
png_dep = dependency('libpng', version: '>= 1.6', required: false, include_type: 'system')
if not openexr_dep.found() or not png_dep.found() or not add_languages('cpp', required: false, native: false)
  message('exr-to-png is left out: it needs OpenEXR, libpng and a C++ compiler')
  subdir_done()
endif

exr_to_png = executable('exr-to-png', 'exr-to-png.cpp', dependencies: [swf_dep, openexr_dep, png_dep])

if tests_option.allowed()
  test('exr-to-png',
    executable('test-exr-to-png', 'test-exr-to-png.cpp', dependencies: [glib_dep, openexr_dep, png_dep]),
    args: exr_to_png, suite: 'examples', protocol: 'tap')
endif
