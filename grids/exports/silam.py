"""SILAM: kg/s in each lon/lat cell, stamped at the start, as the STEAM entry of its name table."""

from collections.abc import Iterator
from typing import cast

from grids.exports import periods
from grids.exports.job import Job
from grids.exports.needs import Need, lon_lat_cells
from grids.exports.netcdf import add_field, add_plain_axes, created
from grids.exports.run_grid import RunGrid
from grids.raster import Raster

PROFILE = "silam"

_FILE = "steam_silam.nc"
_COCKTAILS = {"SO4": "PSO4"}  # the others are named as their variables, in capitals
_LAYER_M = "0. 50."  # around the 25 m of the name table


def needs(grid: RunGrid) -> Iterator[Need]:
    return lon_lat_cells(grid)


def write(job: Job) -> None:
    """A last record of zeros says when the last step ends."""
    grid, edges_ms = job.grid, periods.model_edges_ms(job.grid)
    described = {"title": "STEAM", "comment": grid.title, "history": grid.source}
    with created(job.stage / _FILE, "NETCDF4_CLASSIC", described) as file:
        axes_deg = cast(Raster, grid.raster).axes_deg()
        dimensions = add_plain_axes(file, edges_ms, ("longitude", "latitude"), *axes_deg)
        for variable in job.variables:
            words = f"{variable.name} emitted by ships in the cell"
            add_field(file, variable.name, dimensions, {"long_name": words, "units": "kg/sec"})
        for index, period in enumerate(job.periods(edges_ms)):
            per_kg = 1 / periods.seconds_in(period)
            for variable in job.variables:
                file[variable.name][index] = job.values(variable, period, per_kg)[0]
        for variable in job.variables:
            file[variable.name][len(edges_ms) - 1] = 0
    job.configuration = "steam_silam.as4", _source_term(job, (edges_ms[0], edges_ms[-1]))


def _source_term(job: Job, period_ms: tuple[int, int]) -> str:
    mix = " ".join(f"{_COCKTAILS.get(each.name, each.name.upper())} 1." for each in job.variables)
    moments = map(periods.moment, period_ms)
    lines = (
        f"# {job.grid.title}",
        "AREA_SOURCE_4",
        "source_name = steam_ais",
        "source_sector_name = ships",
        "release_rate_unit = kg/sec",
        "vertical_unit = m",
        *(f"par_str_area = {each:%Y %m %d %H %M %S}. {_LAYER_M} {mix}" for each in moments),
        "if_time_and_vertical_resolved_field_file = YES",
        f"field_emission_file = NETCDF:STEAM {job.home / _FILE}",
        "END_AREA_SOURCE_4",
    )
    return "\n".join(lines)
