"""A run on a compressed SIMULATED log, beside the plain run and the decompression alone."""

import subprocess
import zipfile
from functools import partial
from pathlib import Path

from benchmarks.harness import (
    PAPERS_GRID,
    at_most,
    describe_machine,
    in_turns,
    judge,
    measure,
    medians,
    run_job,
    simulated_log,
)
from benchmarks.workloads import long_log

ROUNDS = 3
# The system's programs: to pack, and to unpack with the output thrown away.
PROGRAMS = {
    "gz": (["gzip", "-c"], ["gzip", "-t"]),
    "zst": (["zstd", "-qc"], ["zstd", "-qt"]),
    "zip": (None, ["unzip", "-qqt"]),
    "bz2": (["bzip2", "-c"], ["bzip2", "-t"]),
    "xz": (["xz", "-2", "-T1", "-c"], ["xz", "-t"]),
}
SLOW = ("bz2", "xz")  # these get a smaller log


def packed(log: Path, suffix: str) -> Path:
    path, draft = log.with_name(f"{log.name}.{suffix}"), log.with_name("draft")
    if not path.exists():
        if program := PROGRAMS[suffix][0]:
            with draft.open("wb") as file:
                subprocess.run([*program, log], stdout=file, check=True)
        else:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.write(log, log.name)
        draft.rename(path)
    return path


def main() -> None:
    print(describe_machine())
    targets = []
    quick = [suffix for suffix in PROGRAMS if suffix not in SLOW]
    for log, suffixes in ((long_log(), quick), (simulated_log(0.7, 2000), SLOW)):
        jobs = {"plain": partial(run_job, log, *PAPERS_GRID)}
        for suffix in suffixes:
            path = packed(log, suffix)
            jobs[suffix] = partial(run_job, path, *PAPERS_GRID)
            jobs[f"{suffix}, only unpacked"] = partial(measure, *PROGRAMS[suffix][1], path)
        jobs["plain"]()  # warms the kernel cache and the page cache
        print(f"{log.stat().st_size / 1e9:.2f} GB")
        seconds = medians(in_turns(jobs, ROUNDS))
        for suffix in suffixes:
            slower_s = max(seconds["plain"], seconds[f"{suffix}, only unpacked"])
            targets.append(at_most(f"{suffix} over the slower", seconds[suffix] / slower_s, 1.3))
    judge(*targets)


if __name__ == "__main__":
    main()
