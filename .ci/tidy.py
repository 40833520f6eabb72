"""Runs clang-tidy in parallel. Usage: tidy.py BUILD-DIRECTORY FILE...

A *_tmpl.c file is checked in one of its builds, and spans_tmpl.c in all of them, which covers the
header of each instruction set.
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


def choose_commands(build: pathlib.Path) -> list[dict[str, str]]:
    chosen: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        chosen[entry["output" if entry["file"].endswith("spans_tmpl.c") else "file"]] = entry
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
