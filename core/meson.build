core_include = include_directories('.')
core_sources = run_command(find, '.', '-name', '*.c', '!', '-name', '*_tmpl.c', check: true).stdout().split()
# Compiled once for each instruction set.
vector_sources = run_command(find, '.', '-name', '*_tmpl.c', check: true).stdout().split()

# simd/cpu.c checks for the same features at run time.
instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512bw', '-mavx512dq', '-mavx512vl', '-mavx512vbmi', '-mavx512vnni', '-mfma'],
  }
elif host_machine.cpu_family() == 'aarch64'
  instruction_sets += {'neon': []}
endif

core_objects = []
foreach name, flags : instruction_sets
  core_objects += static_library('swf-' + name, vector_sources,
    c_args: flags + ['-DSWF_BUILD_' + name.to_upper(), '-ffp-contract=fast', '-fno-math-errno'],
    include_directories: core_include,
    dependencies: glib_dep,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

core_lib = static_library('swf-core', core_sources,
  objects: core_objects,
  include_directories: core_include,
  dependencies: [glib_dep, math_dep],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
core_dep = declare_dependency(link_whole: core_lib, include_directories: core_include,
  dependencies: [glib_dep, math_dep])

# The public library. The plugin carries its own copy of the core, so it needs no other file.
swf_lib = library('swf', core_sources,
  objects: core_objects,
  c_args: '-DSWF_API=__attribute__((visibility("default")))',
  include_directories: core_include,
  dependencies: [glib_dep, math_dep],
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true,
)
swf_dep = declare_dependency(link_with: swf_lib, include_directories: core_include,
  dependencies: glib_dep)
meson.override_dependency('swf', swf_dep)

install_headers('swf.h', subdir: 'swf')
import('pkgconfig').generate(swf_lib, subdirs: 'swf', requires: 'glib-2.0',
  description: 'Side-window filters for video frames')
