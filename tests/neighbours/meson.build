# SPDX-License-Identifier: LGPL-2.1-or-later
# These need a desktop and many more packages. `meson test` leaves them out, and .ci/neighbours runs
# them with the setup "desktop".
add_test_setup('usual', exclude_suites: ['neighbours'], is_default: true)
add_test_setup('desktop')

foreach name : ['chains', 'pipewire']
  test(name, executable(name, f'test-@name@.c', 'support.c', build_by_default: false, kwargs: check_options),
    suite: 'neighbours', env: check_env + {'LIBGL_ALWAYS_SOFTWARE': '1'}, depends: plugin, timeout: 900)
endforeach
