"""The EMEP MSC-W model: kg m-2 s-1 on any grid, stamped at the END of each step."""

from collections.abc import Iterator

import numpy as np

from grids.cf_coordinates import add_cells, add_time, cell_dimensions, placement
from grids.exports import periods
from grids.exports.job import Job
from grids.exports.needs import Need
from grids.exports.netcdf import add_field, created
from grids.exports.run_grid import RunGrid
from grids.raster import Raster

PROFILE = "emep"

_FILE = "steam_emep.nc"
_SHIPPING = 7  # sector G of GNFR


def needs(grid: RunGrid) -> Iterator[Need]:
    yield from ()


def write(job: Job) -> None:
    grid, edges_ms = job.grid, periods.model_edges_ms(job.grid)
    described = {
        "Conventions": "CF-1.8",
        "title": grid.title,
        "history": grid.source,
        # The model tells only this from any other word, after which it reads lon and lat as 2-D.
        "projection": "lon lat" if isinstance(grid.raster, Raster) else "projected",
        # With either of these it goes by the stamps, and adds no cycles of its own.
        "periodicity": "hourly" if periods.fits_hours(grid) else "time",
        "sectorsName": "GNFR_CAMS",
    }
    with created(job.stage / _FILE, "NETCDF4_CLASSIC", described) as file:
        add_time(file, np.array(edges_ms), stamp="end")
        add_cells(file, grid.raster)
        for variable in job.variables:
            attributes = {
                "long_name": f"{variable.name} emitted by ships",
                "units": "kg m-2 s-1",
                "species": variable.name,
                "sector": np.int32(_SHIPPING),
            }
            dimensions = ("time", *cell_dimensions(grid.raster))
            add_field(file, variable.name, dimensions, attributes | placement(grid.raster))
        for index, period in enumerate(job.periods(edges_ms)):
            per_kg = 1 / (grid.areas_m2 * periods.seconds_in(period))
            for variable in job.variables:
                file[variable.name][index] = job.values(variable, period, per_kg)[0]
    lines = (
        f"! {grid.title}",
        "! In Model_config. Take the next free number, and remove the other ship emissions.",
        f"Emis_sourceFiles(1)%filename = '{job.home / _FILE}',",
    )
    job.configuration = "config_emep.lines", "\n".join(lines)
