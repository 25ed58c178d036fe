"""What the NetCDF formats share."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np

from grids.cf_coordinates import time_units
from grids.flux_writer import plain_failure

Kind = Literal["NETCDF4_CLASSIC", "NETCDF3_64BIT_OFFSET"]

_CACHE_BYTES = 1 << 16  # each chunk is written once, whole


@contextlib.contextmanager
def created(path: Path, kind: Kind, attributes: Mapping[str, Any]) -> Iterator[netCDF4.Dataset]:
    """Every value must then be written, as nothing is filled in."""
    with plain_failure(path), netCDF4.Dataset(path, "w", format=kind) as file:
        file.set_fill_off()
        file.setncatts(attributes)
        yield file


def add_field(
    file: netCDF4.Dataset, name: str, dimensions: tuple[str, ...], attributes: Mapping[str, Any]
) -> None:
    """Over time and then the cells. Compressed step by step, where the format allows."""
    if file.disk_format == "HDF5":
        chunk = (1, *(len(file.dimensions[each]) for each in dimensions[1:]))
        variable = file.createVariable(
            name, "f4", dimensions, "zlib", complevel=1, shuffle=False, chunksizes=chunk
        )
        variable.set_var_chunk_cache(_CACHE_BYTES)
    else:
        variable = file.createVariable(name, "f4", dimensions)
    variable.setncatts(attributes)


def add_plain_axes(
    file: netCDF4.Dataset,
    stamps_ms: list[int],
    names: tuple[str, str],
    lon_deg: np.ndarray,
    lat_deg: np.ndarray,
) -> tuple[str, str, str]:
    """Time, latitude and longitude with no bounds, as COARDS has them. Returns the dimensions."""
    stamps, units = time_units(np.array(stamps_ms))
    for name, values, attributes in (
        (
            "time",
            stamps,
            {"long_name": "Time", "units": units, "axis": "T", "calendar": "standard"},
        ),
        (names[1], lat_deg, {"long_name": "Latitude", "units": "degrees_north", "axis": "Y"}),
        (names[0], lon_deg, {"long_name": "Longitude", "units": "degrees_east", "axis": "X"}),
    ):
        file.createDimension(name, None if name == "time" else len(values))
        file.createVariable(name, "f8", (name,)).setncatts(attributes)
        file[name][:] = values
    return "time", names[1], names[0]
