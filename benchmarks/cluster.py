"""A SIMULATED archive of twelve files: locally, from a cache, and on two Dask workers.

The workers share this machine's cores, so this shows what a cluster costs and not what it gains.
"""

import logging
import shutil
from functools import partial
from pathlib import Path

from distributed import LocalCluster

from benchmarks.harness import (
    DATA,
    PAPERS_GRID,
    Cost,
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
FILES = 12


def in_files(log: Path) -> Path:
    folder, draft = log.with_name("in-files"), log.with_name("in-files-draft")
    if not folder.exists():
        draft.mkdir(exist_ok=True)
        with log.open("rb") as whole:
            for number in range(FILES):
                part = whole.read(log.stat().st_size // FILES + 1) + whole.readline()
                (draft / f"{number:02}.nmea").write_bytes(part)
        draft.rename(folder)
    return folder


def main() -> None:
    archive, cache, fuel_kg = in_files(long_log()), DATA / "cache", set()

    def run(*options: str) -> Cost:
        cost = run_job(archive, *PAPERS_GRID, *options)
        fuel_kg.add(last_summary()["totals_kg"]["fuel"])
        return cost

    quiet = {"dashboard_address": None, "silence_logs": logging.ERROR}
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster:
        jobs = {
            "local": run,
            "all in the cache": partial(run, f"--cache={cache}"),
            "on the cluster": partial(
                run, f"--scheduler={cluster.scheduler_address}", "--threads=1"
            ),
        }
        in_turns(jobs, 1)  # fills the cache, and starts the workers' kernels
        print(f"{last_summary()['records']['read']:,} simulated lines; {describe_machine()}")
        medians(in_turns(jobs, ROUNDS))
    shutil.rmtree(cache)
    apart_ppb = (max(fuel_kg) / min(fuel_kg) - 1) * 1e9
    judge(at_most("parts in a billion by which their fuel differs", apart_ppb, 1))


if __name__ == "__main__":
    main()
