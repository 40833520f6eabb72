"""Runs clang-tidy in parallel. Usage: tidy.py BUILD-DIRECTORY FILE...

A *_tmpl.c file is checked in one of its builds: the last, if its folder has code for particular sets,
and otherwise SSE4.1, whose headers are far quicker to read. EVERY_SET covers the vector layer.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import concurrent.futures
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile

EVERY_SET = ("spans_tmpl.c", "match_tmpl.c")


def is_general(file: pathlib.Path) -> bool:
    return not any("SWF_BUILD_" in source.read_text() for source in file.parent.glob("*.[ch]"))


def choose_commands(build: pathlib.Path) -> list[dict[str, str]]:
    chosen: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        key = entry["output" if entry["file"].endswith(EVERY_SET) else "file"]
        has_quick_build = "SWF_BUILD_SSE41" in chosen.get(key, {}).get("command", "")
        if not (has_quick_build and is_general(build / entry["file"])):
            chosen[key] = entry
    return list(chosen.values())


def tidy(database: str, file: str) -> bool:
    run = subprocess.run(["clang-tidy", "--quiet", "-p", database, file], capture_output=True, text=True)
    print(run.stdout + re.sub(r"\d+ warnings? generated\.\n", "", run.stderr), end="", flush=True)
    return run.returncode == 0


def main() -> None:
    with tempfile.TemporaryDirectory() as database:
        commands = choose_commands(pathlib.Path(sys.argv[1]))
        pathlib.Path(database, "compile_commands.json").write_text(json.dumps(commands))
        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            results = list(pool.map(lambda file: tidy(database, file), sys.argv[2:]))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
