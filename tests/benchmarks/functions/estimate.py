"""Estimates what the inner functions cost on Arm cores. Run it through estimate-neon.sh.

qemu logs every block of instructions that a function runs, so the counts are exact. Stretches of that
stream go through llvm-mca's model of each core, which gives the cycles for each instruction. The
model has no cache misses and no mispredicted branches, so a real core is slower.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import argparse
import collections
import dataclasses
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator

# LLVM models the Cortex-A76 only as the Neoverse N1, which is its version for servers.
CORES = {"Cortex-A72": "cortex-a72", "Cortex-A76": "neoverse-n1"}
N_STRETCHES, STRETCH_LENGTH = 150, 800

BRANCH = re.compile(r"(b|bl|blr|br|ret|b\.\w+|cbn?z|tbn?z)( |$)")
# What llvm-mca cannot place without its address, or has no model of.
ADDRESS = re.compile(r"adrp? (\w+),.*")
SYSTEM = re.compile(r"(mrs|msr|dc|dmb|svc|hint|bti|\.byte)\b")
VECTOR = re.compile(r"\b(v\d+\.|q\d+\b)")
SPILL = re.compile(r"(ldu?r|stu?r|ldp|stp) q\d+.*\[sp\b")


@dataclasses.dataclass(eq=False)
class Block:
    symbol: str
    instructions: list[str]


def read_runs(log: Iterable[str]) -> Iterator[list[Block]]:
    """Gives the blocks that ran between each two calls of trace_mark ()."""
    blocks: dict[str, Block] = {}
    newest = Block("", [])
    run: list[Block] | None = None
    for line in log:
        if line.startswith("Trace"):
            # The third word tells blocks apart. A block first runs right after it is listed.
            block = blocks.setdefault(line.split(" ", 3)[2], newest)
            if block.symbol != "trace_mark":
                if run is not None:
                    run.append(block)
            elif run is None:
                run = []
            else:
                yield run
                run = None
        elif line.startswith("IN:"):
            newest = Block(line[3:].strip(), [])
        elif line.startswith("0x"):
            newest.instructions.append(" ".join(line.split()[2:]))


def for_model(instruction: str) -> str:
    if BRANCH.match(instruction):
        return "b ."
    return "nop" if SYSTEM.match(instruction) else ADDRESS.sub(r"mov \1, #1", instruction)


def cycles_per_instruction(stream: list[str], mca: str, cpu: str) -> float:
    step = max(len(stream) // N_STRETCHES, STRETCH_LENGTH)
    sample = [line for start in range(0, len(stream), step) for line in stream[start:start + STRETCH_LENGTH]]
    report = subprocess.run(
        [mca, "-mtriple=aarch64", f"-mcpu={cpu}", "-iterations=1", "-all-views=false", "-summary-view"],
        input="\n".join(map(for_model, sample)), stdout=subprocess.PIPE, text=True, check=True).stdout
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / len(sample)


def print_row(name: str, run: list[Block], mca: str, n_pixels: int) -> None:
    stream = [instruction for block in run for instruction in block.instructions]
    counts = collections.Counter(stream)
    per_pixel = len(stream) / n_pixels
    cells = [f"{per_pixel:.1f}"]
    for kind in VECTOR, SPILL:
        cells.append(f"{sum(n for line, n in counts.items() if kind.search(line)) / len(stream):.0%}")
    cells += [f"{per_pixel * cycles_per_instruction(stream, mca, cpu):.1f}" for cpu in CORES.values()]
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def print_blocks(run: list[Block], n: int) -> None:
    totals = {block: count * len(block.instructions) for block, count in collections.Counter(run).items()}
    for block, total in collections.Counter(totals).most_common(n):
        print(f"\n{block.symbol}: {total / sum(totals.values()):.0%} of the instructions")
        print("".join(f"    {instruction}\n" for instruction in block.instructions))


def main() -> None:
    parser = argparse.ArgumentParser(prog="estimate-neon.sh", description=__doc__.splitlines()[0])
    parser.add_argument("program", help=argparse.SUPPRESS)
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression for functions' names")
    parser.add_argument("--blocks", type=int, default=0, help="also list this many of the hottest blocks")
    parser.add_argument("--width", type=int, default=384, help="of the picture")
    parser.add_argument("--height", type=int, default=128, help="of the picture")
    parser.add_argument("--warm-up", type=int, default=1, help="runs before the one that counts")
    parser.add_argument("--mca", default="llvm-mca-19", help="version 17 or later")
    arguments = parser.parse_args()

    print(f"| for each pixel | instructions | vector | on the stack | {', cycles | '.join(CORES)}, cycles |")
    print("|---" * (4 + len(CORES)) + "|")
    with subprocess.Popen(
            ["qemu-aarch64", "-cpu", "cortex-a72", "-d", "in_asm,exec,nochain", arguments.program, "--trace",
             f"--width={arguments.width}", f"--height={arguments.height}", f"--warm-up={arguments.warm_up}",
             arguments.pattern],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as qemu:
        assert qemu.stdout and qemu.stderr
        for run in read_runs(qemu.stderr):
            print_row(qemu.stdout.readline().strip(), run, arguments.mca, arguments.width * arguments.height)
            print_blocks(run, arguments.blocks)
    if qemu.returncode != 0:
        sys.exit(f"{arguments.program} failed, or no function's name matches '{arguments.pattern}'")


if __name__ == "__main__":
    main()
