# SPDX-License-Identifier: LGPL-2.1-or-later
gst_version = '>= 1.20'
gst_deps = [
  dependency('gstreamer-1.0', version: gst_version),
  dependency('gstreamer-base-1.0', version: gst_version),
  dependency('gstreamer-video-1.0', version: gst_version),
]

plugin_sources = files(
  'base/gstswfallocation.c',
  'base/gstswffilter.c',
  'base/gstswfformats.c',
  'base/gstswfframe.c',
  'base/gstswflayout.c',
  'base/gstswfoptions.c',
  'base/gstswfpool.c',
  'base/gstswfpresetfiles.c',
  'base/gstswfpresets.c',
  'base/gstswfpresetvalues.c',
  'base/gstswfregions.c',
  'base/gstswfsizelimit.c',
  'base/gstswfspan.c',
  'base/gstswfunpack.c',
  'elements/gstswfcolorize.c',
  'elements/gstswfdenoise.c',
  'elements/gstswfdetexture.c',
  'elements/gstswfenhance.c',
  'elements/gstswflowlight.c',
  'elements/gstswfmutual.c',
  'elements/gstswfsmooth.c',
  'elements/gstswftonemap.c',
  'elements/gstswftonemapcaps.c',
  'elements/gstswftonemapcolor.c',
  'plugin.c',
  'two-inputs/gstswfaggregator.c',
  'two-inputs/gstswfnegotiation.c',
  'two-inputs/gstswfpairing.c',
  'two-inputs/gstswfpairingstate.c',
  'two-inputs/gstswfquerygate.c',
  'two-inputs/gstswfsecondpad.c',
  'two-inputs/gstswfseek.c',
)

# GStreamer looks for plugins under its own prefix alone. So with the default prefix the plugin and
# its presets go there, and with any other they stay inside it.
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
preset_dir = get_option('datadir') / 'gstreamer-1.0/presets'
gstreamer_preset_dir = get_option('prefix') / preset_dir
if gst_deps[0].type_name() == 'pkgconfig'
  gstreamer_preset_dir = gst_deps[0].get_variable('prefix') / 'share/gstreamer-1.0/presets'
  if get_option('prefix') == '/usr/local'
    plugin_dir = gst_deps[0].get_variable('pluginsdir')
    preset_dir = gstreamer_preset_dir
  endif
endif

static_plugin = static_library('gstswf', plugin_sources,
  c_args: [
    '-DPACKAGE="swf"',
    '-DVERSION="@0@"'.format(meson.project_version()),
    '-DSWF_PRESET_DIR="@0@"'.format(get_option('prefix') / preset_dir),
    '-DGSTREAMER_PRESET_DIR="@0@"'.format(gstreamer_preset_dir),
  ],
  dependencies: [core_dep, gst_deps],
  gnu_symbol_visibility: 'hidden',
  pic: true,
  install: get_option('default_library') != 'shared',
)
static_plugin_dep = declare_dependency(link_whole: static_plugin, dependencies: [gst_deps, math_dep])
meson.override_dependency('gstswf', static_plugin_dep)
if get_option('default_library') != 'shared'
  import('pkgconfig').generate(static_plugin, description: 'The swf plugin, for static linking')
endif

plugin = shared_module('gstswf',
  dependencies: static_plugin_dep,
  install: get_option('default_library') != 'static',
  install_dir: plugin_dir,
)
install_subdir('presets', install_dir: preset_dir, strip_directory: true)

meson.add_devenv({
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_PRESET_PATH': meson.current_source_dir() / 'presets',
})
