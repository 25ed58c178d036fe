"""The world's ports, and in which of them the EU's limit at berth holds."""

import re

import msgspec
import numpy as np

from kernels.geodesy import NM_PER_DEGREE
from kernels.places import NEVER_MS, PORT, PortMap
from kernels.records import FAR_NM
from steam.geography.package_data import package_file
from steam.geography.parameters import GeographyParameters
from steam.geography.rows import Row, table_rows, user_rows
from steam.geography.squares import list_by_square, squares_in_boxes

Port = tuple[float, float, str]  # longitude, latitude, country


class _Point(msgspec.Struct, gc=False):
    coordinates: tuple[float, float]


class _Codes(msgspec.Struct, gc=False):
    port: str  # UN/LOCODE


class _Feature(msgspec.Struct, gc=False):
    geometry: _Point
    properties: _Codes


class _Collection(msgspec.Struct):
    features: list[_Feature]


def map_ports(parameters: GeographyParameters) -> PortMap:
    listed = _built_in_ports() + (_user_ports(parameters.ports) if parameters.ports else [])
    ports = np.empty(len(listed), PORT)
    ports["lon_deg"], ports["lat_deg"], countries = zip(*listed, strict=True)
    ports["nm_per_lon_deg"] = NM_PER_DEGREE * np.cos(np.radians(ports["lat_deg"]))
    ports["eu_from_ms"] = _eu_from_ms(ports, np.array(countries), parameters.eu_ports)

    reach_nm = max(FAR_NM, parameters.eu_port_reach_nm)
    middles_deg = np.column_stack([ports["lon_deg"], ports["lat_deg"]])
    reach_deg = np.full(middles_deg.shape, reach_nm / NM_PER_DEGREE)
    reach_deg[:, 0] = np.minimum(reach_nm / ports["nm_per_lon_deg"], 180)
    owners, squares = squares_in_boxes(middles_deg - reach_deg, middles_deg + reach_deg)
    return PortMap(list_by_square(squares, ports.take(owners)), float(parameters.eu_port_reach_nm))


def _built_in_ports() -> list[Port]:
    content = package_file("searoute", "data/ports.geojson").read_bytes()
    features = msgspec.json.decode(content, type=_Collection).features
    return [(*each.geometry.coordinates, each.properties.port[:2]) for each in features]


def _user_ports(path: str) -> list[Port]:
    ports = []
    for row in user_rows(path, ("lon", "lat", "country")):
        row.require("lon", "lat")
        lon_deg, lat_deg = row.number("lon", -180, 180), row.number("lat", -90, 90)
        ports.append((lon_deg or 0.0, lat_deg or 0.0, _country(row)))
    return ports


def _country(row: Row) -> str:
    code = row.text("country").upper()
    if not re.fullmatch("[A-Z]{2}", code):
        raise row.error("country", f"{code!r} is not a country code. Give two letters, such as DK")
    return code


def _eu_from_ms(ports: np.ndarray, countries: np.ndarray, replacement: str | None) -> np.ndarray:
    from_ms = np.full(len(ports), NEVER_MS)
    for row in table_rows("eu_ports.csv", replacement, ("country", "from")):
        row.require("from")
        is_bound = countries == _country(row)
        for limit, field in (("north_of_deg", "lat_deg"), ("east_of_deg", "lon_deg")):
            if (least_deg := row.number(limit, -180, 180)) is not None:
                is_bound &= ports[field] > least_deg
        from_ms[is_bound] = np.minimum(from_ms[is_bound], row.time_ms("from", NEVER_MS))
    return from_ms
