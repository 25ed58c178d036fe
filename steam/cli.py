"""The `steam-ais` command. Heavy modules load inside the commands, which keeps `--help` quick."""

import atexit
import contextlib
import errno
import functools
import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kernels.errors import InputError
from steam.version import __version__

if TYPE_CHECKING:
    from steam.options import Options


class _UnusableInput(click.ClickException):
    exit_code = 2


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    """One message in place of a traceback, and a clean-up if the process is told to stop."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        yield
    except InputError as error:
        raise _UnusableInput(str(error)) from error
    except MemoryError as error:
        raise click.ClickException(
            "Out of memory. Use a smaller grid or fewer --threads."
        ) from error
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = " Free some space, or put --out or --scratch on a larger disk." if is_full else ""
        cause = ": ".join(str(part) for part in (error.filename, error.strerror or error) if part)
        raise click.ClickException(f"No results were written. {cause}.{cure}") from error


Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def _together(*decorators: Decorator) -> Decorator:
    """Options that several commands share, in this order."""
    return lambda command: functools.reduce(lambda f, each: each(f), reversed(decorators), command)


_reading_options = _together(
    click.argument("inputs", nargs=-1, required=True, metavar="INPUT..."),
    click.option("--start", metavar="TIME", help="First moment, in UTC: 2023-01-01T06:00"),
    click.option("--end", metavar="TIME", help="First moment that is left out: 2023-02"),
    click.option("--mmsi", metavar="MMSI,...", help="Only these vessels.", multiple=True),
    click.option("--exclude-mmsi", metavar="MMSI,...", help="All but these.", multiple=True),
    click.option(
        "--columns",
        metavar="FIELD=NAME,...",
        help="A table's columns, where they are not recognised: mmsi=ship,time=seen",
        multiple=True,
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"]),
        help="How to read 01/02/2024, where a table's dates do not show it.",
    ),
    click.option(
        "--keep",
        metavar="FAULT,...",
        help="Faults to leave as they are: not_a_ship, wild_time, position_jump, "
        "coarse_position, contradicted_speed, changed_mmsi.",
        multiple=True,
    ),
    click.option(
        "--input-tz", metavar="ZONE", help="Zone of stamps that name none.  [default: UTC]"
    ),
    click.option(
        "--config",
        metavar="FILE",
        help="These options and the model's parameters, as TOML.",
    ),
    click.option("--threads", metavar="N", type=int, help="[default: one per core, up to 8]"),
    click.option(
        "--scratch",
        metavar="DIR",
        help="For temporary data.  [default: beside the results]",
    ),
)
_model_options = _together(
    click.option(
        "--ships",
        metavar="FILE",
        multiple=True,
        help="Ship register (CSV, xlsx, Parquet) or EU MRV workbook; repeatable.",
    ),
    click.option("--method", metavar="NAME", help="steam, imo4 or steam2009.  [default: steam]"),
    click.option(
        "--areas", metavar="FILE", multiple=True, help="More control areas, as GeoJSON; repeatable."
    ),
    click.option(
        "--waves", metavar="FILE", multiple=True, help="NetCDF or GRIB; repeatable; quote a glob."
    ),
    click.option(
        "--wave-direction",
        type=click.Choice(["from", "to"]),
        help="What the direction means, in wave files that do not say.",
    ),
    click.option(
        "--wave-variables",
        metavar="HEIGHT,DIRECTION",
        help="Their names, if they are not recognised.",
    ),
    click.option(
        "--ship-type", metavar="TYPE,...", multiple=True, help="Only these, such as tanker,cruise."
    ),
    click.option("--exclude-ship-type", metavar="TYPE,...", multiple=True, help="All but these."),
)
_quiet_option = click.option("--quiet", "-q", is_flag=True, help="Print only warnings and errors.")


def _options_from(config: str | None, given: dict[str, Any]) -> "Options":
    from steam.options import load_options

    return load_options(config, {name: value for name, value in given.items() if value != ()})


def _print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        click.secho(f"Warning: {warning}", err=True, fg="yellow")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="steam-ais")
def main() -> None:
    """Ship fuel use and exhaust from AIS, per ship and per grid cell, by the STEAM model."""
    # Start-up makes many objects that live to the end: looking for garbage among them is waste.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin; we have our own


@main.command()
@click.option("--out", metavar="DIR", help="Folder for the results. Required, here or in --config.")
@_model_options
@click.option("--bbox", metavar="W,S,E,N", help="Area in degrees.  [default: fits the traffic]")
@click.option(
    "--resolution", metavar="DEG", type=float, help="Cell size.  [default: up to 400 cells across]"
)
@click.option(
    "--step", metavar="STEP", help="30s, 10min, 1h, 1d, month, total...  [default: fits the period]"
)
@click.option(
    "--max-grid-gb", metavar="GB", type=float, help="Largest grid, uncompressed.  [default: 250]"
)
@_reading_options
@_quiet_option
def run(inputs: tuple[str, ...], config: str | None, quiet: bool, **given: Any) -> None:
    """Turn AIS into an emission inventory.

    INPUT is a file, a folder, a glob, or - for standard input: NMEA with time stamps, CSV, JSON
    lines, Parquet or xlsx, plain or packed. DIR gets emissions.nc, vessels.csv, vessels.parquet
    and summary.json.

    \b
    Examples:
      steam-ais run ais.log --out results
      steam-ais run 'AIS_2023_*.zip' --out march --start 2023-03 --end 2023-04 --ship-type tanker
      steam-ais run logs/ --out port --bbox=24.9,60.1,25.1,60.2 --resolution 0.001 --step 10min
      steam-ais run '2023/*.gz' --out year --ships register.csv --waves 'era5_*.nc' --step 1d
    """
    from steam.pipeline import run_inventory
    from steam.progress import Progress
    from steam.terminal import print_summary

    with _plain_errors():
        options = _options_from(config, given)
        if options.out is None:
            raise InputError("There is no folder for the results. Name one with --out DIR.")
        out = Path(options.out)
        with Progress(shown=not quiet) as progress:
            summary = run_inventory(inputs, out, options, progress)
    if not quiet:
        print_summary(summary, out)
    _print_warnings(summary["warnings"])


@main.command()
@click.option("--out", metavar="FILE", required=True, help="The CSV file, or a folder for it.")
@_model_options
@_reading_options
@_quiet_option
def ships(inputs: tuple[str, ...], out: str, config: str | None, quiet: bool, **given: Any) -> None:
    """Write the fleet as a register, the largest emitters first.

    Correct it, and give it to `run --ships`. When you change a ship's type or size, empty the
    cells that were estimated from the old one.

    \b
    Example:
      steam-ais ships logs/ --ships eu_mrv_2023.xlsx --out fleet.csv
    """
    from steam.pipeline import write_fleet
    from steam.progress import Progress

    with _plain_errors(), Progress(shown=not quiet) as progress:
        path, count, warnings = write_fleet(inputs, out, _options_from(config, given), progress)
    if not quiet:
        click.echo(f"Wrote {count:,} ships to {path}")
    _print_warnings(warnings)


@main.command()
@click.option("--out", metavar="DIR", required=True, help="Folder for the CSV files.")
def tables(out: str) -> None:
    """Write the built-in factor tables, with their sources.

    Edit one, and name it under [tables] in the file of --config.

    \b
    Example:
      steam-ais tables --out tables
    """
    from steam.tables.factors import write_tables

    with _plain_errors():
        names = write_tables(out)
    click.echo(f"Wrote {len(names)} tables to {out}: {', '.join(names)}")


@main.command()
@_reading_options
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def inspect(inputs: tuple[str, ...], config: str | None, as_json: bool, **given: Any) -> None:
    """Say what AIS files hold, as a run would read them.

    That is their format and columns, period, area and vessels, and what is rejected and why.

    \b
    Example:
      steam-ais inspect aisdk-2024-03-01.zip
    """
    import json

    from steam.cleaning import inspect_inputs
    from steam.progress import Progress
    from steam.terminal import print_findings

    with _plain_errors(), Progress(shown=not as_json) as progress:
        findings = inspect_inputs(inputs, _options_from(config, given), progress)
    if as_json:
        click.echo(json.dumps(findings, indent=2))
    else:
        print_findings(findings)
    _print_warnings(findings["warnings"])


@main.command()
@click.option("--out", metavar="FILE", required=True, help="The Parquet file, or a folder for it.")
@_reading_options
@_quiet_option
def decode(
    inputs: tuple[str, ...], out: str, config: str | None, quiet: bool, **given: Any
) -> None:
    """Write the cleaned position reports as Parquet.

    Each row has its vessel's static data. `run` reads this file faster than any other.

    \b
    Example:
      steam-ais decode '2023/*.zip' --out 2023.parquet
    """
    from ingest.sources import expand_home
    from steam.cleaning import decode_inputs
    from steam.progress import Progress
    from steam.terminal import print_findings

    with _plain_errors(), Progress(shown=not quiet) as progress:
        path, findings = decode_inputs(
            inputs, expand_home(out), _options_from(config, given), progress
        )
    if not quiet:
        print_findings(findings)
        click.echo(f"Wrote {findings['records']['positions']:,} reports to {path}")
    _print_warnings(findings["warnings"])


@main.command()
@click.option("--out", metavar="DIR", required=True, help="Folder for the three files.")
@click.option("--days", type=click.FloatRange(0.01, 3660), default=1.0, show_default=True)
@click.option("--vessels", type=click.IntRange(1, 500_000), default=300, show_default=True)
@click.option(
    "--start",
    type=click.DateTime(["%Y-%m-%d"]),
    default="2007-10-01",
    show_default=True,
    help="First day, in UTC.",
)
@click.option(
    "--interval",
    metavar="SECONDS",
    type=click.IntRange(2, 600),
    default=10,
    show_default=True,
    help="Between the reports of a ship under way.",
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def simulate(
    out: str, days: float, vessels: int, start: datetime, interval: int, seed: int
) -> None:
    """Make up Baltic traffic, for trials and benchmarks.

    DIR gets simulated.nmea, a register of some of its ships (simulated-ships.csv) and a storm
    (simulated-waves.nc). The same options always give the same traffic.

    \b
    Example:
      steam-ais simulate --out sim --days 7 --vessels 1000
    """
    from ingest.sources import expand_home
    from steam.progress import Progress
    from steam.simulator.scenario import Scenario
    from steam.simulator.writing import write_simulation

    with _plain_errors(), Progress(shown=True) as progress:
        scenario = Scenario(start.date(), days, vessels, interval, seed)
        lines = write_simulation(scenario, Path(expand_home(out)), progress)["lines"]
    click.echo(f"Wrote {lines:,} lines of SIMULATED AIS, a register and a storm to {out}")
