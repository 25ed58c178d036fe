"""`--help` and a run on a small SIMULATED log, beside the import of xarray."""

import sys
from functools import partial

from benchmarks.harness import (
    STEAM_AIS,
    at_most,
    describe_machine,
    in_turns,
    judge,
    last_summary,
    measure,
    medians,
    run_job,
    simulated_log,
)

ROUNDS = 11


def main() -> None:
    log = simulated_log(days=0.05, vessels=100)
    run_job(log)  # warms the kernel cache
    print(f"{last_summary()['records']['read']:,} simulated lines; {describe_machine()}")
    jobs = {
        "import xarray": partial(measure, sys.executable, "-c", "import xarray"),
        "--help": partial(measure, *STEAM_AIS, "--help"),
        "a small file": partial(run_job, log),
    }
    xarray_s, help_s, small_s = medians(in_turns(jobs, ROUNDS)).values()
    judge(
        at_most("--help, in thirds of the import", 3 * help_s / xarray_s, 1),
        at_most("a small file, in imports", small_s / xarray_s, 3),
    )


if __name__ == "__main__":
    main()
