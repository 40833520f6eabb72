"""Counts the test cases in Meson's log, and prints 'N passed, N failed'."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import json
import re
import sys


def count_cases(result: str, output: str) -> tuple[int, int]:
    """Passed and failed cases of one program, in the words of TAP, Check, unittest or none."""
    passed = len(re.findall(r"^ok \d+(?!.*# SKIP)", output, re.MULTILINE))
    failed = len(re.findall(r"^not ok \d+", output, re.MULTILINE))
    for total, failures, errors in re.findall(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)", output):
        passed += int(total) - int(failures) - int(errors)
        failed += int(failures) + int(errors)
    for total in re.findall(r"^Ran (\d+) tests? in", output, re.MULTILINE):
        broken = len(set(re.findall(r"^(?:FAIL|ERROR): (\w+)", output, re.MULTILINE)))
        passed += int(total) - broken
        failed += broken
    if result == "OK":
        return max(passed, 1), failed
    return passed, failed if result == "SKIP" else max(failed, 1)


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as log:
        programs = [json.loads(line) for line in log]
    counts = [count_cases(run["result"], run.get("stdout", "") + run.get("stderr", "")) for run in programs]
    print(f"{sum(passed for passed, _ in counts)} passed, {sum(failed for _, failed in counts)} failed")


if __name__ == "__main__":
    main()
