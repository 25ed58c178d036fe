"""Our whole job on a SIMULATED day as NOAA's CSV, beside pyarrow only reading that file."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks.harness import (
    STEAM_AIS,
    at_least,
    at_most,
    describe_machine,
    in_turns,
    judge,
    last_summary,
    measure,
    medians,
    run_job,
    self_timed,
    simulated_log,
)

ROUNDS = 5

# It prints the seconds of the read alone, without the start of Python or the import.
PYARROW_READ = """
import sys, time, pyarrow, pyarrow.csv
pyarrow.set_cpu_count(2)
started = time.perf_counter()
pyarrow.csv.read_csv(sys.argv[1])
print(time.perf_counter() - started)
"""


def as_noaa(reports: pa.Table, random: np.random.Generator) -> pa.Table:
    """All 17 columns of the legacy layout, in order of time. Course and heading are noise."""
    reports = reports.sort_by("time")
    seconds = reports["time"].cast(pa.timestamp("s"))
    course_deg = random.integers(0, 3600, len(reports)) / 10

    def prefixed(prefix: str, numbers: pa.ChunkedArray) -> pa.ChunkedArray:
        return pc.binary_join_element_wise(prefix, numbers.cast(pa.string()), "")

    return pa.table(
        {
            "MMSI": reports["mmsi"],
            "BaseDateTime": pc.replace_substring(seconds.cast(pa.string()), " ", "T"),
            "LAT": pc.round(reports["lat"], 5),
            "LON": pc.round(reports["lon"], 5),
            "SOG": reports["sog_kn"],
            "COG": course_deg,
            "Heading": course_deg // 1,
            "VesselName": reports["name"],
            "IMO": prefixed("IMO", reports["imo"]),
            "CallSign": prefixed("W", pc.bit_wise_and(reports["mmsi"], 0x7FFFF)),
            "VesselType": reports["ais_type"],
            "Status": pc.if_else(pc.greater(reports["sog_kn"], 0), 0, 5),
            "Length": reports["length_m"],
            "Width": reports["beam_m"],
            "Draft": reports["draught_m"],
            "Cargo": reports["ais_type"],
            "TransceiverClass": pc.if_else(pc.is_null(reports["imo"]), "B", "A"),
        }
    )


def write_noaa(decoded: Path, path: Path) -> None:
    parquet, random = pq.ParquetFile(decoded), np.random.default_rng(0)
    plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with path.with_suffix(".part").open("wb") as file:
        for group in range(parquet.num_row_groups):
            table = as_noaa(parquet.read_row_group(group), random)
            if not group:
                file.write(",".join(table.column_names).encode() + b"\n")
            pyarrow.csv.write_csv(table, file, plain)
    path.with_suffix(".part").rename(path)


def main() -> None:
    log = simulated_log(days=1.1, vessels=9000, interval_s=60)
    decoded, table = log.with_name("decoded.parquet"), log.with_name("noaa.csv")
    measure(*STEAM_AIS, "decode", log, "--out", decoded, "-q")
    if not table.exists():
        write_noaa(decoded, table)
    run_job(decoded)  # warms the kernel cache and the page cache
    run_job(table)
    rows = last_summary()["records"]["positions"]

    jobs = {
        "pyarrow reads the CSV": lambda: self_timed(PYARROW_READ, table),
        "steam-ais on the CSV": lambda: run_job(table),
        "steam-ais on the NMEA": lambda: run_job(log),
        "steam-ais on its Parquet": lambda: run_job(decoded),
    }
    print(f"{rows:,} simulated rows, {table.stat().st_size / 1e9:.2f} GB; {describe_machine()}")
    pyarrow_s, csv_s, nmea_s, parquet_s = medians(in_turns(jobs, ROUNDS)).values()
    judge(
        at_least("rows", rows, 10_000_000)
        | at_most("times pyarrow", csv_s / pyarrow_s, 1.5)
        | {"its own Parquet is read fastest": parquet_s < min(csv_s, nmea_s)}
    )


if __name__ == "__main__":
    main()
