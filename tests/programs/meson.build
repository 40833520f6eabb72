# SPDX-License-Identifier: LGPL-2.1-or-later
# These run what a user runs. Debian's PyGObject belongs to the system's Python.
python = find_program('/usr/bin/python3', 'python3')
program_env = check_env + {'SWF_BUILD_DIR': meson.project_build_root(), 'PYTHONDONTWRITEBYTECODE': '1'}

tool_programs = []
foreach name, program : tools
  tool_programs += program
endforeach

program_tests = {'manual': [], 'released': []}
if get_option('default_library') != 'static'
  program_tests += {'install': [swf_lib, tool_programs]}
endif
if examples_option.allowed()
  program_tests += {'examples': examples}
endif
if 'convert' in tools
  program_tests += {'convert': [tools['convert']]}
  if examples_option.allowed()
    program_tests += {'demo': [demo]}
  endif
endif

foreach name, programs : program_tests
  test(name, python, args: files('test_@0@.py'.format(name)), env: program_env,
    depends: [plugin] + programs, suite: 'programs', timeout: 600)
endforeach

if 'camera' in tools
  test('camera-choices', executable('camera-choices', 'test-camera-choices.c', camera_logic, dependencies: tool_dep),
    env: check_env, suite: 'programs', protocol: 'tap')
  subdir('mocks')
  if pipewire_dep.found() and find_program('wireplumber', required: false).found()
    test('camera', find_program('../support/desktop.sh'),
      args: ['--headless', python.full_path(), files('test_camera.py')], env: program_env,
      depends: [plugin, tools['camera'], camera_mocks], suite: 'programs', timeout: 600)
  endif
endif
