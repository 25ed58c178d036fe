"""A run on projected grids beside the same run on lon/lat, with about as many cells. SIMULATED."""

import json
import statistics

from benchmarks.harness import DATA, describe_machine, judge, run_job, simulated_log

ROUNDS = 3  # the grids take turns, so that a busy spell slows them all
MAX_RATIO = 1.5
LAMBERT = "+proj=lcc +lat_1=55 +lat_2=63 +lat_0=59 +lon_0=19 +R=6370000"
GRIDS = {
    "lon/lat": ("--resolution=0.05",),
    "Lambert": (f"--grid={LAMBERT}", "--resolution=4000"),
    "UTM": ("--grid=EPSG:32634", "--resolution=4000"),
    "rotated pole": ("--grid=rotated:-160,31", "--resolution=0.036"),
}


def main() -> None:
    log = simulated_log(days=1.7, vessels=2000)
    cells = {}
    for name, options in GRIDS.items():  # warms the kernel cache and the page cache
        run_job(log, *options)
        summary = json.loads((DATA / "results/summary.json").read_text())
        cells[name] = summary["grid"]["shape"][1] * summary["grid"]["shape"][2]

    rounds = [{name: run_job(log, *each) for name, each in GRIDS.items()} for _ in range(ROUNDS)]
    seconds = {name: statistics.median(each[name].seconds for each in rounds) for name in GRIDS}
    ratios = {name: each / seconds["lon/lat"] for name, each in seconds.items()}
    print(f"{summary['records']['read']:,} simulated lines; {describe_machine()}")
    for name in GRIDS:
        peak_mb = max(each[name].peak_mb for each in rounds)
        print(
            f"{name:14}{cells[name]:9,} cells{seconds[name]:7.1f} s"
            f"{ratios[name]:6.2f} x lon/lat{peak_mb:6.0f} MB"
        )
    del ratios["lon/lat"]
    judge({f"{name} at most {MAX_RATIO} x": each <= MAX_RATIO for name, each in ratios.items()})


if __name__ == "__main__":
    main()
