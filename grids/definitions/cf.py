"""The grid of a CF NetCDF file, such as another inventory or our own emissions.nc."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from grids.cf_coordinates import MODEL_ATTRIBUTE
from grids.definitions.checks import TOLERANCE_CELLS, Axis, checked_lon_lat, regular_axis
from grids.raster import AnyRaster, ModelHeader, Raster
from kernels.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS

# An axis is known by its standard name, its own name or its unit.
_MAP_X = ("projection_x_coordinate", "grid_longitude", "rlon", "x")
_MAP_Y = ("projection_y_coordinate", "grid_latitude", "rlat", "y")
_LON = ("longitude", "lon", "degrees_east", "degree_east")
_LAT = ("latitude", "lat", "degrees_north", "degree_north")
_METRES = {"km": 1000.0, **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)}
_FIGURES = ("crs_wkt", "spatial_ref", "earth_radius", "semi_major_axis", "reference_ellipsoid_name")
_USUAL_RADII_M = (6_370_000.0, 6_371_000.0, 6_371_229.0)


def read_raster(path: str, dataset: netCDF4.Dataset) -> AnyRaster:
    described = getattr(dataset, MODEL_ATTRIBUTE, None)
    model = ModelHeader(**json.loads(described)) if described else None
    mapping, x, y = _mapping(dataset), _find(dataset, _MAP_X, 1), _find(dataset, _MAP_Y, 1)
    if mapping and x is not None and y is not None:
        return _projected(path, dataset, mapping, model)
    lon, lat = _find(dataset, _LON, 1), _find(dataset, _LAT, 1)
    if lon is None or lat is None or lon.dimensions == lat.dimensions:
        raise InputError(
            f"{path}: has neither axes of longitude and latitude, nor x and y with a "
            "grid_mapping. Give a file with those, or the CRS with --extent and --resolution."
        )
    across, up = _axis(path, dataset, lon, _unwrapped(lon[:])), _latitudes(path, dataset, lat)
    raster = Raster(
        across.first_edge, up.first_edge, across.step, across.cells, up.cells, up.step, model
    )
    return checked_lon_lat(path, raster)


def _find(dataset: netCDF4.Dataset, marks: tuple[str, ...], rank: int) -> Any:
    for mark in marks:
        for name, variable in dataset.variables.items():
            own = (name, getattr(variable, "standard_name", ""), getattr(variable, "units", ""))
            if (
                variable.ndim == rank
                and variable.size
                and mark in (str(each).lower() for each in own)
            ):
                return variable
    return None


def _mapping(dataset: netCDF4.Dataset) -> dict[str, Any] | None:
    for variable in dataset.variables.values():
        attributes = {name: variable.getncattr(name) for name in variable.ncattrs()}
        is_one = attributes.keys() & {"grid_mapping_name", "crs_wkt", "spatial_ref"}
        if is_one and attributes.get("grid_mapping_name") != "latitude_longitude":
            return attributes
    return None


def _unwrapped(lon_deg: np.ndarray) -> np.ndarray:
    return np.unwrap(lon_deg, period=360).astype(lon_deg.dtype)


def _bounds(dataset: netCDF4.Dataset, variable: Any) -> np.ndarray | None:
    name = getattr(variable, "bounds", None)
    return dataset[name][:] if name in dataset.variables else None


def _axis(path: str, dataset: netCDF4.Dataset, variable: Any, centres: np.ndarray) -> Axis:
    bounds = _bounds(dataset, variable)
    width = None if bounds is None else float(np.ptp(bounds[0]))
    if width and len(centres) > 2 and bounds is not None and np.ptp(bounds) == 360:
        centres = np.append(centres[:-1], 2 * centres[-2] - centres[-3])  # it may be cut short
    return regular_axis(f"{path}, {variable.name}", centres, width)


def _latitudes(path: str, dataset: netCDF4.Dataset, variable: Any) -> Axis:
    """A row at a pole may be cut short, as in GEOS-Chem: it stands for a whole one."""
    centres = variable[:].copy()
    if len(centres) > 3:
        for end, inner, next_inner in ((0, 1, 2), (-1, -2, -3)):
            whole = 2 * centres[inner] - centres[next_inner]
            if abs(whole) + abs(whole - centres[inner]) / 2 > 90.001:
                centres[end] = whole
    return _axis(path, dataset, variable, centres)


def _projected(
    path: str, dataset: netCDF4.Dataset, mapping: dict[str, Any], model: ModelHeader | None
) -> AnyRaster:
    """Where the file leaves the Earth's figure open, its own longitudes and latitudes settle it."""
    from grids.projected import ProjectedRaster

    x, y = _find(dataset, _MAP_X, 1), _find(dataset, _MAP_Y, 1)
    metres = _METRES.get(str(getattr(x, "units", "")).lower())
    rasters = []
    for crs in _systems(path, mapping, metres or 1.0):
        scale = (
            metres / crs.axis_info[0].unit_conversion_factor if metres and crs.is_projected else 1.0
        )
        across = _axis(path, dataset, x, _unwrapped(x[:]) if crs.is_geographic else x[:])
        up = _axis(path, dataset, y, y[:])
        lengths = (
            scale * each for each in (across.first_edge, up.first_edge, across.step, up.step)
        )
        left, bottom, width, height = lengths
        rasters.append(
            ProjectedRaster(crs, left, bottom, width, height, across.cells, up.cells, model)
        )
    centres = [_find(dataset, marks, 2) for marks in (_LON, _LAT)]
    if any(each is None or each.dimensions != (*y.dimensions, *x.dimensions) for each in centres):
        return rasters[0]
    ascending = np.ix_(*(np.argsort(_ranks(each[:], rasters[0].is_rotated)) for each in (y, x)))
    misfits = [raster.misfit_cells(*(each[:][ascending] for each in centres)) for raster in rasters]
    if not min(misfits) <= TOLERANCE_CELLS:
        raise InputError(
            f"{path}: its longitudes and latitudes lie up to {min(misfits):.2g} cells from where "
            "its grid_mapping puts them. Correct that, or give the CRS with --extent and "
            "--resolution."
        )
    return rasters[int(np.argmin(misfits))]


def _ranks(values: np.ndarray, is_angle: bool) -> np.ndarray:
    return _unwrapped(values) if is_angle else values


def _systems(path: str, mapping: dict[str, Any], metres: float) -> Iterator["CRS"]:
    from pyproj import CRS

    from grids.projected import rotated_pole

    # CF gives these two in the unit of x and y.
    offsets = {
        name: mapping[name] * metres
        for name in ("false_easting", "false_northing")
        if name in mapping
    }
    try:
        is_rotated = mapping.get("grid_mapping_name") == "rotated_latitude_longitude"
        if is_rotated and not mapping.get("north_pole_grid_longitude"):
            pole = (float(mapping[f"grid_north_pole_{axis}"]) for axis in ("longitude", "latitude"))
            yield rotated_pole(
                *pole, *([float(mapping["earth_radius"])] if "earth_radius" in mapping else [])
            )
            return
        yield CRS.from_cf(mapping | offsets)
        if not mapping.keys() & _FIGURES:
            for radius_m in _USUAL_RADII_M:
                yield CRS.from_cf(mapping | offsets | {"earth_radius": radius_m})
    except KeyError as error:
        raise InputError(f"{path}: its grid_mapping has no {error.args[0]}. Add that.") from error
