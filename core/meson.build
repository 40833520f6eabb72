# SPDX-License-Identifier: LGPL-2.1-or-later
core_include = include_directories('.')

core_sources = files(
  'effects/colorize/canvas.c',
  'effects/colorize/carry.c',
  'effects/colorize/color.c',
  'effects/colorize/colorize.c',
  'effects/colorize/cycle.c',
  'effects/colorize/dense.c',
  'effects/colorize/grid.c',
  'effects/colorize/levels.c',
  'effects/colorize/marks.c',
  'effects/colorize/paint.c',
  'effects/colorize/solver.c',
  'effects/denoise/clean.c',
  'effects/denoise/denoise.c',
  'effects/denoise/denoiser.c',
  'effects/denoise/doubt.c',
  'effects/denoise/fit.c',
  'effects/denoise/hotpixels.c',
  'effects/denoise/noise.c',
  'effects/denoise/passes.c',
  'effects/denoise/plan.c',
  'effects/denoise/pyramid.c',
  'effects/denoise/range.c',
  'effects/denoise/scene.c',
  'effects/denoise/smooth.c',
  'effects/denoise/stripes.c',
  'effects/denoise/survey.c',
  'effects/denoise/warp.c',
  'effects/detexture/detexture.c',
  'effects/effect.c',
  'effects/lowlight/adapt.c',
  'effects/lowlight/base.c',
  'effects/lowlight/lowlight.c',
  'effects/lowlight/metering.c',
  'effects/mutual/average.c',
  'effects/mutual/depth.c',
  'effects/mutual/flicker.c',
  'effects/mutual/holes.c',
  'effects/mutual/iterations.c',
  'effects/mutual/levels.c',
  'effects/mutual/map.c',
  'effects/mutual/mutual.c',
  'effects/mutual/noise.c',
  'effects/mutual/snap.c',
  'effects/mutual/structure.c',
  'effects/settings.c',
  'effects/smooth.c',
  'effects/tonemap/adaptation.c',
  'effects/tonemap/color.c',
  'effects/tonemap/curve.c',
  'effects/tonemap/meter.c',
  'effects/tonemap/tonemap.c',
  'engine/dither.c',
  'engine/image.c',
  'engine/memory.c',
  'engine/overlap.c',
  'engine/rank.c',
  'engine/row-jobs.c',
  'engine/rows.c',
  'engine/scale.c',
  'engine/team.c',
  'kernels/guided/planes.c',
  'kernels/kernel.c',
  'kernels/median/graph.c',
  'kernels/median/network.c',
  'kernels/motion/field.c',
  'kernels/motion/motion.c',
  'kernels/motion/search.c',
  'kernels/pass.c',
  'regions.c',
  'simd/cpu.c',
  'simd/spline.c',
  'stream.c',
)

# Compiled once for each instruction set.
vector_sources = files(
  'effects/colorize/canvas_tmpl.c',
  'effects/colorize/carry_tmpl.c',
  'effects/colorize/clusters_tmpl.c',
  'effects/colorize/stencil_tmpl.c',
  'effects/denoise/compare_tmpl.c',
  'effects/denoise/compose_tmpl.c',
  'effects/denoise/frame_tmpl.c',
  'effects/denoise/patch_tmpl.c',
  'effects/denoise/update_tmpl.c',
  'effects/denoise/warp_tmpl.c',
  'effects/denoise/weigh_tmpl.c',
  'effects/denoise/windows_tmpl.c',
  'effects/detexture/fringe_tmpl.c',
  'effects/detexture/specks_tmpl.c',
  'effects/detexture/steady_tmpl.c',
  'effects/lowlight/lift_tmpl.c',
  'effects/mutual/average_tmpl.c',
  'effects/mutual/bilateral_tmpl.c',
  'effects/mutual/holes_tmpl.c',
  'effects/mutual/pixels_tmpl.c',
  'effects/mutual/snap_tmpl.c',
  'effects/tonemap/pixels_tmpl.c',
  'engine/scale_tmpl.c',
  'engine/spans_tmpl.c',
  'kernels/bilateral/bilateral_tmpl.c',
  'kernels/box/box_tmpl.c',
  'kernels/chroma/chroma_tmpl.c',
  'kernels/common/closest_tmpl.c',
  'kernels/gaussian/gaussian_tmpl.c',
  'kernels/guided/guided_tmpl.c',
  'kernels/median/median_tmpl.c',
)
# One rounding can tip the choice of a vector, so in these no set fuses a product and a sum.
exact_vector_sources = files(
  'kernels/motion/match_tmpl.c',
  'kernels/motion/refine_tmpl.c',
)

# simd/cpu.c checks for the same features at run time.
instruction_sets = {'portable': []}
if not get_option('dispatch')
  add_project_arguments('-DSWF_WITHOUT_DISPATCH', language: ['c', 'cpp'])
elif host_machine.cpu_family() == 'x86_64'
  instruction_sets += {'sse41': ['-msse4.1'], 'avx2': ['-mavx2', '-mfma']}
  # Sanitizers make each set slow to compile, and check only what runs.
  if (get_option('b_sanitize') != 'none' and not meson.is_cross_build()
      and cc.get_define('__AVX512VBMI__', args: '-march=native') == '')
    add_project_arguments('-DSWF_WITHOUT_AVX512', language: ['c', 'cpp'])
  else
    instruction_sets += {
      'avx512': ['-mavx512bw', '-mavx512dq', '-mavx512vl', '-mavx512vbmi', '-mavx512vnni', '-mfma'],
    }
  endif
elif host_machine.cpu_family() == 'aarch64'
  # GCC's first scheduling pass keeps values alive until vectors spill.
  instruction_sets += {'neon': cc.get_supported_arguments('-fno-schedule-insns')}
endif
# A build that is there to check the other sets spends no time on this one.
if instruction_sets.keys().length() > 1 and (get_option('b_sanitize') != 'none'
    or meson.get_external_property('small_portable', false))
  # With ivopts, GCC 12 for Arm miscompiles colorize's stencil once its helpers are not inlined.
  instruction_sets += {
    'portable': ['-DSWF_BUILD_SMALL', '-O1', '-fno-sanitize=address,undefined']
      + cc.get_supported_arguments('-fno-ivopts'),
  }
endif

core_options = {
  'include_directories': core_include,
  'dependencies': [glib_dep, math_dep],
  'gnu_symbol_visibility': 'hidden',
}
# Unoptimised, the filters are far too slow for video, so an application's debug build leaves them be.
if meson.is_subproject()
  core_options += {'override_options': ['optimization=3']}
endif
core_objects = [
  static_library('swf-scalar', core_sources, pic: true, kwargs: core_options).extract_all_objects(recursive: false),
]
foreach name, flags : instruction_sets
  foreach contraction, sources : {'fast': vector_sources, 'off': exact_vector_sources}
    core_objects += static_library('swf-' + name + (contraction == 'off' ? '-exact' : ''), sources,
      c_args: flags + ['-DSWF_BUILD_' + name.to_upper(), '-ffp-contract=' + contraction, '-fno-math-errno'],
      pic: true,
      kwargs: core_options,
    ).extract_all_objects(recursive: false)
  endforeach
endforeach

# filter.c holds the public functions. The plugin has its own copy of the core, with them hidden, so
# that it needs no other file.
core_lib = static_library('swf-core', 'filter.c', objects: core_objects, pic: true, kwargs: core_options)
core_dep = declare_dependency(link_whole: core_lib, include_directories: core_include,
  dependencies: [glib_dep, math_dep])

swf_lib = library('swf', 'filter.c',
  objects: core_objects,
  c_args: '-DSWF_API=__attribute__((visibility("default")))',
  # The library's own numbers. The soname never changes, since no release breaks a caller; the minor
  # number rises when a function is added.
  soversion: '1',
  version: '1.1.0',
  install: true,
  kwargs: core_options,
)
swf_dep = declare_dependency(link_with: swf_lib, include_directories: core_include,
  dependencies: glib_dep)
meson.override_dependency('swf', swf_dep)

install_headers('swf.h', subdir: 'swf')
import('pkgconfig').generate(swf_lib, subdirs: 'swf', requires: 'glib-2.0',
  description: 'Side-window filters for video frames')
