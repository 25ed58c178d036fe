"""The paper's year on its hourly grid, a tenth of that, and the world's fleet. All SIMULATED.

The logs take 22 GB, and a quarter of an hour to make.
"""

import os
from functools import partial
from pathlib import Path

from benchmarks.harness import (
    PAPERS_GRID,
    Cost,
    at_least,
    at_most,
    describe_machine,
    in_turns,
    judge,
    last_summary,
    medians,
    run_job,
)
from benchmarks.workloads import baltic, world

ROUNDS = 3
WORLD_GRID = ("--bbox=-180,-90,180,90", "--resolution=0.1", "--step=1d")


def forget_pages(log: Path) -> None:
    """The year does not stay in memory from run to run, so no log may."""
    with log.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def main() -> None:
    print(describe_machine())
    logs, summaries = {"a tenth": baltic(36.5), "the year": baltic(365), "the world": world(2)}, {}

    def run(name: str) -> Cost:
        forget_pages(logs[name])
        cost = run_job(logs[name], *(WORLD_GRID if name == "the world" else PAPERS_GRID))
        summaries[name] = last_summary()
        return cost

    run("a tenth")  # compiling takes time and memory of its own
    costs = in_turns({name: partial(run, name) for name in ("a tenth", "the year")}, ROUNDS)
    costs["the world"] = [run("the world")]
    seconds = medians(costs)
    for name, summary in summaries.items():
        lines, vessels = summary["records"]["read"], summary["vessels"]
        print(f"{name}: {lines:,} lines, {vessels:,} vessels, grid {summary['grid']['shape']}")
    peak_gb = {name: max(run.peak_mb for run in runs) / 1000 for name, runs in costs.items()}
    judge(
        at_least("lines in the year", summaries["the year"]["records"]["read"], 210_000_000),
        at_most("its peak in GB", peak_gb["the year"], 2),
        at_most("its memory over that of a tenth", peak_gb["the year"] / peak_gb["a tenth"], 1.15),
        at_most("its time over that of a tenth", seconds["the year"] / seconds["a tenth"], 11),
        at_least("ships in the world", summaries["the world"]["vessels"], 200_000),
        at_most("their peak in GB", peak_gb["the world"], 6),
    )


if __name__ == "__main__":
    main()
