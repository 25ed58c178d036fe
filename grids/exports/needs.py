"""What a format asks of a run, and the options of `run` that would meet it."""

from collections.abc import Iterator
from typing import NamedTuple

from grids.exports.periods import fits_hours
from grids.exports.run_grid import RunGrid
from grids.raster import Raster


class Need(NamedTuple):
    what: str  # reads on from "The format needs"
    options: dict[str, object]  # None leaves one out


def hourly_steps(grid: RunGrid, what: str = "hourly steps") -> Iterator[Need]:
    if not fits_hours(grid):
        yield Need(what, {"step": "1h"})


def lon_lat_cells(grid: RunGrid) -> Iterator[Need]:
    if not isinstance(grid.raster, Raster):
        yield Need("a lon/lat grid", {"grid": None, "extent": None, "resolution": 0.1})


def model_cells(grid: RunGrid, kind: str, spec: str) -> Iterator[Need]:
    if grid.raster.model is None or grid.raster.model.kind != kind:
        left_out = dict.fromkeys(("bbox", "extent", "resolution"))
        yield Need("the model's own grid", {"grid": spec, **left_out})
