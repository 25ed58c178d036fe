"""Measuring whole processes, on simulated logs that are made once and kept."""

import json
import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parent / "data"
STEAM_AIS = (sys.executable, "-m", "steam")
PAPERS_GRID = ("--bbox=9,53,31,66", "--resolution=0.08", "--step=1h")


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    output: str
    cpu_s: float = 0.0  # of the process itself


def measure(*command: str | Path) -> Cost:
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(map(str, command))}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu_s = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, peak_bytes / 1e6, output, cpu_s)


def self_timed(script: str, *arguments: str | Path) -> Cost:
    """Of Python code that prints the seconds of the part that counts."""
    cost = measure(sys.executable, "-c", script, *arguments)
    return cost._replace(seconds=float(cost.output))


def simulated_log(days: float, vessels: int, interval_s: int = 10) -> Path:
    folder = DATA / f"{days}-days-{vessels}-vessels-{interval_s}-s"
    if not folder.exists():
        options = [f"--days={days}", f"--vessels={vessels}", f"--interval={interval_s}"]
        subprocess.run([*STEAM_AIS, "simulate", "--out", folder, *options], check=True)
    return folder / "simulated.nmea"


def run_job(log: Path, *options: str | Path) -> Cost:
    return measure(*STEAM_AIS, "run", log, "--out", DATA / "results", "--threads=2", "-q", *options)


def in_turns(jobs: dict[str, Callable[[], Cost]], rounds: int) -> dict[str, list[Cost]]:
    """So that a busy spell slows them all. ROUNDS in the environment sets their number."""
    rounds = int(os.environ.get("ROUNDS", rounds))
    turns = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    return {name: [turn[name] for turn in turns] for name in jobs}


def medians(costs: dict[str, list[Cost]]) -> dict[str, float]:
    """Prints them too."""
    seconds = {name: statistics.median(run.seconds for run in runs) for name, runs in costs.items()}
    for name, runs in costs.items():
        each = ", ".join(f"{run.seconds:.3g}" for run in runs)
        peak_mb = max(run.peak_mb for run in runs)
        cpu_s = statistics.median(run.cpu_s for run in runs)
        figures = f"{seconds[name]:8.3g} s{cpu_s:7.1f} CPU s{peak_mb:7.0f} MB"
        print(f"{name:30}{figures}   runs: {each}", flush=True)
    return seconds


def last_summary() -> dict:
    return json.loads((DATA / "results/summary.json").read_text())


def at_least(what: str, figure: float, target: float) -> dict[str, bool]:
    return {f"{what}: {figure:,.2f}, at least {target:,}": figure >= target}


def at_most(what: str, figure: float, target: float) -> dict[str, bool]:
    return {f"{what}: {figure:,.2f}, at most {target:,}": figure <= target}


def describe_machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def judge(*groups: dict[str, bool]) -> None:
    """Print each target's verdict, and exit with 1 if any is missed."""
    targets = {target: is_met for group in groups for target, is_met in group.items()}
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    sys.exit(not all(targets.values()))
