if import('fs').exists('exr/meson.build')
  subdir('exr')
endif
