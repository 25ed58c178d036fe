"""The coordinates and attributes of emissions.nc, by the CF conventions."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import netCDF4
import numpy as np

from grids.raster import Raster
from grids.time_axis import TimeAxis
from kernels.records import DAY_MS, HOUR_MS, SECOND_MS

_EMISSION = "tendency_of_atmosphere_mass_content_of_{}_due_to_emission"

# CF has no standard name for fuel, nor for NOx as NO2. Those for particles are of dry mass.
SPECIES_ATTRIBUTES = {
    "fuel": {"long_name": "fuel burnt by ships"},
    "nox": {"long_name": "NOx emitted by ships, as NO2"},
    "sox": {
        "long_name": "SOx emitted by ships, as SO2",
        "standard_name": _EMISSION.format("sulfur_dioxide") + "_from_maritime_transport",
        "comment": "IPCC 2006 source category 1A3d, water-borne navigation",
    },
    "co2": {
        "long_name": "CO2 emitted by ships",
        "standard_name": _EMISSION.format("carbon_dioxide"),
    },
    **{
        name: {"long_name": f"{words} emitted by ships", "standard_name": _EMISSION.format(cf_name)}
        for name, words, cf_name in (
            ("co", "CO", "carbon_monoxide"),
            ("nmvoc", "non-methane volatile organic compounds", "nmvoc"),
            ("ch4", "CH4", "methane"),
            ("n2o", "N2O", "nitrous_oxide"),
            ("ec", "elemental carbon in PM2.5", "elemental_carbon_dry_aerosol_particles"),
        )
    },
    "pm25": {"long_name": "PM2.5 emitted by ships", "comment": "ec + oc + sulphate + ash"},
    "pm10": {"long_name": "PM10 emitted by ships"},
    "bc": {"long_name": "black carbon emitted by ships"},
    "oc": {"long_name": "organic matter in PM2.5 emitted by ships"},
    "sulphate": {
        "long_name": "sulphate in PM2.5 emitted by ships, with the water bound to it",
        "comment": "3/7 of this mass is SO4",
    },
    "ash": {"long_name": "ash in PM2.5 emitted by ships"},
}
_FLUX_ATTRIBUTES = {
    "units": "kg m-2 s-1",
    "cell_methods": "time: mean area: mean",
    "cell_measures": "area: cell_area",
}


def create_file(
    path: Path,
    raster: Raster,
    axis: TimeAxis,
    species: Sequence[str],
    chunk_shape: tuple[int, int, int],
    attributes: Mapping[str, str | int],
) -> None:
    """Write all but the fluxes, whose variables are left with no data."""
    with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC") as dataset:
        dataset.setncatts({"Conventions": "CF-1.8", **attributes})
        for name, size in (
            ("time", None),
            ("lat", raster.rows),
            ("lon", raster.columns),
            ("nv", 2),
        ):
            dataset.createDimension(name, size)
        edges, units = _time_edges(axis)
        _add_axis(dataset, "time", edges[:-1], edges, ("time", units, "T"))
        dataset["time"].setncatts({"calendar": "standard", "long_name": "start of the time step"})
        for name, edges, description in (
            ("lat", raster.lat_edges_deg, ("latitude", "degrees_north", "Y")),
            ("lon", raster.lon_edges_deg, ("longitude", "degrees_east", "X")),
        ):
            _add_axis(dataset, name, np.round((edges[:-1] + edges[1:]) / 2, 12), edges, description)
        area = dataset.createVariable("cell_area", "f8", ("lat", "lon"), "zlib", complevel=1)
        area.setncatts({"standard_name": "cell_area", "long_name": "area of cell", "units": "m2"})
        area[:] = raster.cell_areas_m2()
        for name in species:
            flux = dataset.createVariable(
                name,
                "f4",
                ("time", "lat", "lon"),
                "zlib",
                complevel=1,
                shuffle=False,
                chunksizes=chunk_shape,
            )
            flux.setncatts(SPECIES_ATTRIBUTES[name] | _FLUX_ATTRIBUTES)


def _time_edges(axis: TimeAxis) -> tuple[np.ndarray, str]:
    """Whole numbers of hours or seconds since the first midnight, so that no reader rounds."""
    midnight_ms = int(axis.edges_ms[0]) // DAY_MS * DAY_MS
    in_hours = not (axis.edges_ms % HOUR_MS).any()
    unit, unit_ms = ("hours", HOUR_MS) if in_hours else ("seconds", SECOND_MS)
    day = np.datetime64(midnight_ms // DAY_MS, "D")
    return (axis.edges_ms - midnight_ms) / unit_ms, f"{unit} since {day} 00:00:00"


def _add_axis(
    dataset: netCDF4.Dataset,
    name: str,
    points: np.ndarray,
    edges: np.ndarray,
    description: tuple[str, str, str],
) -> None:
    standard_name, units, axis = description
    chunk = min(len(points), 8192)  # the default, for unlimited time, is one step per chunk
    variable = dataset.createVariable(name, "f8", (name,), chunksizes=(chunk,))
    variable.setncatts({"standard_name": standard_name, "long_name": standard_name})
    variable.setncatts({"units": units, "axis": axis, "bounds": f"{name}_bnds"})
    variable[:] = points
    bounds = dataset.createVariable(f"{name}_bnds", "f8", (name, "nv"), chunksizes=(chunk, 2))
    bounds[:] = np.column_stack([edges[:-1], edges[1:]])
