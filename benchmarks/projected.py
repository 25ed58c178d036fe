"""A run on projected grids beside the same run on lon/lat, with about as many cells. SIMULATED."""

import math
from functools import partial

from benchmarks.harness import (
    at_most,
    describe_machine,
    in_turns,
    judge,
    last_summary,
    medians,
    run_job,
)
from benchmarks.workloads import long_log

ROUNDS = 3
LAMBERT = "+proj=lcc +lat_1=55 +lat_2=63 +lat_0=59 +lon_0=19 +R=6370000"
GRIDS = {
    "lon/lat": ("--resolution=0.05",),
    "Lambert": (f"--grid={LAMBERT}", "--resolution=4000"),
    "UTM": ("--grid=EPSG:32634", "--resolution=4000"),
    "rotated pole": ("--grid=rotated:-160,31", "--resolution=0.036"),
}


def main() -> None:
    log = long_log()
    for name, options in GRIDS.items():  # warms the kernel cache and the page cache
        run_job(log, *options)
        print(f"{name}: {math.prod(last_summary()['grid']['shape'][1:]):,} cells")
    print(f"{last_summary()['records']['read']:,} simulated lines; {describe_machine()}")
    jobs = {name: partial(run_job, log, *options) for name, options in GRIDS.items()}
    seconds = medians(in_turns(jobs, ROUNDS))
    plain_s = seconds.pop("lon/lat")
    judge(*(at_most(f"{name} over lon/lat", s / plain_s, 1.5) for name, s in seconds.items()))


if __name__ == "__main__":
    main()
