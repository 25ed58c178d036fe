"""What the readers of grids share: attributes, regular axes, and checks of the result."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from grids.raster import ModelHeader, Raster
from kernels.errors import InputError

TOLERANCE_CELLS = 0.02  # files hold their coordinates as float32


class Axis(NamedTuple):
    first_edge: float
    step: float
    cells: int


def attributes_of(path: str, dataset: netCDF4.Dataset, numbers: Iterable[str]) -> dict[str, Any]:
    """The global attributes as Python's own values, of which some must be numbers."""
    found = {name: np.asarray(dataset.getncattr(name)).tolist() for name in dataset.ncattrs()}
    for name in numbers:
        if not isinstance(found.get(name), int | float):
            raise InputError(
                f"{path}: has no number in the global attribute {name}. Give the file as the "
                "model wrote it."
            )
    return found


def regular_axis(place: str, centres: np.ndarray, width: float | None = None) -> Axis:
    """Ascending, whichever way the centres run. `width` serves for an axis of one cell."""
    first, last = sorted(float(str(each)) for each in centres[[0, -1]])  # float32 as it was typed
    step = (last - first) / (len(centres) - 1) if len(centres) > 1 else width or 0.0
    even = first + step * np.arange(len(centres))
    misfit = min(abs(centres - even).max(), abs(centres[::-1] - even).max())
    if not misfit < TOLERANCE_CELLS * step:
        raise InputError(
            f"{place}: is not a row of evenly spaced cells. Give a regular grid, or run on a "
            "finer one and remap that with CDO_REMAP_NORM=destarea cdo remapcon."
        )
    step = float(f"{step:.12g}")
    return Axis(round(first - step / 2, 10), step, len(centres))


def lon_lat_raster(place: str, lon: Axis, lat: Axis, model: ModelHeader | None = None) -> Raster:
    """An outer cell may reach past a pole or a whole turn, and is then cut short."""
    inner_edges_deg = lat.first_edge + lat.step * np.array([1, lat.cells - 1])
    is_past_a_pole = inner_edges_deg[0] <= -90 or inner_edges_deg[1] >= 90
    if is_past_a_pole or lon.step * (lon.cells - 1) > 360 - TOLERANCE_CELLS * lon.step:
        raise InputError(
            f"{place}: reaches past a pole, or more than once round the Earth. Check that its "
            "coordinates are degrees, and drop a column that repeats the first."
        )
    return Raster(lon.first_edge, lat.first_edge, lon.step, lon.cells, lat.cells, lat.step, model)
