"""HEMCO, for GEOS-Chem: kg/m2/s on lon/lat, stamped at the start of each step, with NOx as NO."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from grids.exports import periods
from grids.exports.job import Job
from grids.exports.needs import Need, hourly_steps, lon_lat_cells
from grids.exports.netcdf import add_field, add_plain_axes, created
from grids.exports.run_grid import Period, RunGrid
from grids.raster import Raster, cells_across
from kernels.records import DAY_MS

PROFILE = "geos_chem"

_MODEL_CELL_DEG = 2.5
_FINEST_SHARE = 0.01  # of a model's cell; finer cells are joined, or the padding would be vast
_PARANOX = 102
_SHIPS = "10 50"  # their category, and a hierarchy above that of the global inventories
_MASK = 1990


class _Layout(NamedTuple):
    raster: Raster  # of the files
    inside: tuple[slice, slice]  # where the run's lies in it
    block: int  # the run's cells along a side of one of its own


def needs(grid: RunGrid) -> Iterator[Need]:
    yield from lon_lat_cells(grid)
    if not (periods.is_daily(grid) or periods.is_monthly(grid)):
        yield from hourly_steps(grid, "steps of an hour, a day or a month")


def write(job: Job) -> None:
    raster, model_cell_deg = (
        cast(Raster, job.grid.raster),
        job.settings.get("model_cell", _MODEL_CELL_DEG),
    )
    if raster.west_deg >= 180:
        raster = dataclasses.replace(raster, west_deg=raster.west_deg - 360)
    layout = _layout(raster, model_cell_deg)
    if layout.block > 1:
        job.warnings.append(
            f"The cells were added up in blocks of {layout.block} x {layout.block}, to "
            f"{layout.raster.resolution_deg:g} degrees. A smaller --model-cell keeps them finer."
        )
    edges_ms, pattern, cycle = _schedule(job)
    by_file = itertools.groupby(
        job.periods(edges_ms), lambda step: f"{periods.moment(step[0]):{pattern}}"
    )
    for name, steps in by_file:
        _write_file(job, name, list(steps), layout)

    years = sorted({periods.moment(each).year for each in (edges_ms[0], edges_ms[-2])})
    tokens = pattern.replace("%Y", "$YYYY").replace("%m", "$MM").replace("%d", "$DD")
    when = f"{'-'.join(map(str, years))}/1-12/{cycle}"
    lines = _configuration(job, tokens, when, _mask(job, raster, model_cell_deg))
    job.configuration = "HEMCO_Config.lines", lines


def _schedule(job: Job) -> tuple[list[int], str, str]:
    """The edges of the steps, the pattern of the files' names, and HEMCO's days and hours."""
    if periods.fits_hours(job.grid):
        edges_ms = list(periods.hours_ms(job.grid, DAY_MS))
        job.note_padding(edges_ms)
        return edges_ms, "steam_%Y%m%d.nc", "1-31/0-23"
    if periods.is_daily(job.grid):
        return periods.own_edges_ms(job.grid), "steam_%Y%m%d.nc", "1-31/0"
    return periods.own_edges_ms(job.grid), "steam_%Y%m.nc", "1/0"


def _layout(own: Raster, margin_deg: float) -> _Layout:
    """With zeros on every side, since HEMCO fails on a file that is narrower than its own cells."""
    block = max(1, int(_FINEST_SHARE * margin_deg / max(own.cell_size) + 1e-6))
    columns, rows = cells_across(own.columns, block), cells_across(own.rows, block)
    width, height = (block * size_deg for size_deg in own.cell_size)
    raster = Raster(own.west_deg, own.south_deg, width, columns, rows, height)
    west, south, east, north = raster.box

    def cells(size_deg: float, room_deg: float) -> int:
        return min(cells_across(margin_deg, size_deg), int(max(room_deg, 0) / size_deg + 1e-6))

    is_across = west < -180 or east > 180
    room_deg = [(360 - east + west) / 2] * 2 if is_across else [west + 180, 180 - east]
    left, right = (cells(width, each) for each in room_deg)
    below, above = cells(height, south + 90), cells(height, 90 - north)
    padded = dataclasses.replace(
        raster,
        west_deg=raster.west_deg - left * width,
        south_deg=raster.south_deg - below * height,
        columns=left + raster.columns + right,
        rows=below + raster.rows + above,
    )
    return _Layout(padded, (slice(below, below + rows), slice(left, left + columns)), block)


def _write_file(job: Job, name: str, steps: list[Period], layout: _Layout) -> None:
    described = {"Title": job.grid.title, "History": job.grid.source, "Conventions": "COARDS"}
    with created(job.stage / name, "NETCDF4_CLASSIC", described) as file:
        stamps_ms = [start_ms for start_ms, _ in steps]
        dimensions = add_plain_axes(file, stamps_ms, ("lon", "lat"), *layout.raster.axes_deg())
        for variable in job.variables:
            words = f"{variable.name} emitted by ships, from {variable.pollutant}"
            add_field(file, variable.name, dimensions, {"long_name": words, "units": "kg/m2/s"})
        areas_m2 = layout.raster.cell_areas_m2()
        flux = np.zeros_like(areas_m2, np.float32)
        for index, period in enumerate(steps):
            per_kg = 1 / (areas_m2[layout.inside] * periods.seconds_in(period))
            for variable in job.variables:
                mass_kg = _joined(job.amounts(variable, period)[0], layout.block)
                flux[layout.inside] = job.as_written(variable, mass_kg, per_kg)
                file[variable.name][index] = flux


def _joined(mass_kg: np.ndarray, block: int) -> np.ndarray:
    for axis in range(2) if block > 1 else ():
        mass_kg = np.add.reduceat(mass_kg, np.arange(0, mass_kg.shape[axis], block), axis)
    return mass_kg


def _mask(job: Job, raster: Raster, model_cell_deg: float) -> str | None:
    """A box that holds the centre of every model cell which the grid touches."""
    west, south, east, north = raster.box
    if east - west >= 360 and north - south >= 180:
        return None
    if east - west < 360 and (west < -180 or east > 180):
        job.warnings.append(
            "The grid crosses the antimeridian, so the lines have no mask. Add one, or these "
            "files replace the other ship emissions everywhere."
        )
        return None
    west, east = (-180, 180) if east - west >= 360 else (west, east)
    reach_deg = model_cell_deg / 2 - 0.001  # short of the cells that only share an edge with it
    edges = np.array([west, south, east, north]) + np.array([-1, -1, 1, 1]) * reach_deg
    return "/".join(f"{edge:g}" for edge in edges.clip([-180, -90] * 2, [180, 90] * 2))


def _configuration(job: Job, file: str, when: str, mask: str | None) -> str:
    def line(name: str, extension: int = 0) -> str:
        source = f"{job.home / file} {name} {when} RF xy kg/m2/s"
        return f"{extension} STEAM_{name} {source} {name} {_MASK if mask else '-'} {_SHIPS}"

    names = [variable.name for variable in job.variables]
    lines = [f"# {job.grid.title}", "# Under BASE EMISSIONS:"]
    if "NO" in names:
        lines += ["(((ParaNOx", line("NO", _PARANOX), ")))ParaNOx"]
        lines += ["(((.not.ParaNOx", line("NO"), "))).not.ParaNOx"]
    lines += [line(name) for name in names if name != "NO"]
    if mask:
        lines += [
            "# Under MASKS. It follows --model-cell:",
            f"{_MASK} STEAM_MASK {mask} - 2000/1/1/0 C xy 1 1 {mask}",
        ]
    return "\n".join(lines)
