# SPDX-License-Identifier: LGPL-2.1-or-later
camera_mocks = [
  shared_module('gstbusy', 'busy.c', dependencies: gst_deps),
  shared_module('loopback', 'loopback.c', c_args: '-D_GNU_SOURCE', name_prefix: '', name_suffix: 'preload'),
]
