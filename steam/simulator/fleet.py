"""The simulated ships, and the round trip that each of them repeats."""

import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

import numpy as np

from kernels.geodesy import NM_PER_DEGREE
from steam.simulator.scenario import Scenario

_KNOT_SPACING_NM = 10.0
_APPROACH_NM = np.array([0.2, 0.5, 1.0, 2.0, 4.0])  # from either port; full speed beyond the last
_BERTHING_KN = 1.5
_FLAG_DIGITS = (211, 219, 230, 244, 265, 273, 276, 636)


class _Kind(NamedTuple):
    share: float
    ais_type: int
    length_m: tuple[float, float]
    design_speed_kn: tuple[float, float]
    kw_per_m2: float  # of length squared
    stay_hours: tuple[float, float]


_KINDS = {
    "general_cargo": _Kind(0.56, 70, (80, 190), (11, 17), 0.33, (8, 36)),
    "oil_tanker": _Kind(0.22, 80, (100, 250), (12, 15.5), 0.25, (12, 30)),
    "ropax": _Kind(0.12, 60, (120, 215), (18, 25), 0.75, (1, 4)),
    "pleasure": _Kind(0.10, 37, (9, 20), (6, 12), 0.8, (6, 20)),
}


class RoundTrip(NamedTuple):
    """Knots between which a ship moves in a straight line. The last is the first again."""

    time_s: np.ndarray
    lon_deg: np.ndarray
    lat_deg: np.ndarray
    speed_kn: np.ndarray


@dataclass(frozen=True)
class SimulatedShip:
    mmsi: int
    imo: int | None  # class B transponders send none
    name: str
    ship_type: str
    ais_type: int
    length_m: int
    beam_m: int
    draught_m: float
    build_year: int
    design_speed_kn: float
    main_kw: int
    trip: RoundTrip


def make_fleet(scenario: Scenario) -> list[SimulatedShip]:
    random, routes = scenario.random(0), load_routes()
    shares = [kind.share for kind in _KINDS.values()]
    types = random.choice(list(_KINDS), scenario.vessels, p=shares).tolist()
    return [_make_ship(number, each, routes[each], random) for number, each in enumerate(types, 1)]


def load_routes() -> dict[str, list[np.ndarray]]:
    """For each ship type, its routes as arrays of longitude and latitude."""
    chart = tomllib.loads(resources.files(__package__).joinpath("lanes.toml").read_text("utf-8"))

    def points_of(chain: list[str]) -> np.ndarray:
        lanes = [chart["lanes"][name.lstrip("-")][:: -1 if name[0] == "-" else 1] for name in chain]
        return np.array(lanes[0] + [point for lane in lanes[1:] for point in lane[1:]])

    return {kind: list(map(points_of, chains)) for kind, chains in chart["routes"].items()}


def _make_ship(
    number: int, ship_type: str, routes: list[np.ndarray], random: np.random.Generator
) -> SimulatedShip:
    kind, size = _KINDS[ship_type], random.random() ** 1.5
    length_m = round(np.interp(size, (0, 1), kind.length_m))
    design_speed_kn = round(float(np.interp(size, (0, 1), kind.design_speed_kn)), 1)
    route = routes[random.integers(len(routes))] + random.normal(0, (0.004, 0.002))
    speeds_kn = design_speed_kn * random.uniform(0.75, 0.98, 2)
    stays_hours = random.uniform(*kind.stay_hours, 2)
    return SimulatedShip(
        mmsi=int(random.choice(_FLAG_DIGITS)) * 1_000_000 + number,
        imo=None if ship_type == "pleasure" else _with_check_digit(100_000 + number),
        name=f"SIMULATED {number}",
        ship_type=ship_type,
        ais_type=kind.ais_type,
        length_m=length_m,
        beam_m=round(length_m / 6.6 + 2),
        draught_m=round(min(length_m / 19, 6.8 if ship_type == "ropax" else 15) + 0.5, 1),
        build_year=2001 - 7 * number % 30,  # before the earliest traffic that can be simulated
        design_speed_kn=design_speed_kn,
        main_kw=round(kind.kw_per_m2 * length_m**2 * random.uniform(0.85, 1.15)),
        trip=_round_trip(route, speeds_kn, stays_hours),
    )


def _with_check_digit(serial: int) -> int:
    weighted = sum(int(digit) * (7 - place) for place, digit in enumerate(str(serial)))
    return serial * 10 + weighted % 10


def _round_trip(route: np.ndarray, speeds_kn: np.ndarray, stays_hours: np.ndarray) -> RoundTrip:
    knots, clock_s = [], 0.0
    for points, speed_kn, stay_hours in zip(
        (route, route[::-1]), speeds_kn, stays_hours, strict=True
    ):
        passage = _passage(points, speed_kn)
        passage[0] += clock_s
        arrival_s = passage[0, -1]
        clock_s = arrival_s + stay_hours * 3600
        moored = [[arrival_s + 1, clock_s - 1], *np.repeat(passage[1:3, -1:], 2, axis=1), [0, 0]]
        knots += [passage, np.array(moored)]
    return RoundTrip(*np.hstack(knots))


def _passage(points: np.ndarray, speed_kn: float) -> np.ndarray:
    """Rows of time, longitude, latitude and speed: slow near the ports, steady between."""
    east_deg, north_deg = np.diff(points, axis=0).T
    east_deg *= np.cos(np.radians(points[:-1, 1] + north_deg / 2))
    turns_nm = np.concatenate([[0], np.cumsum(np.hypot(east_deg, north_deg))]) * NM_PER_DEGREE
    length_nm = turns_nm[-1]
    regular_nm = np.arange(0, length_nm, _KNOT_SPACING_NM)
    along_nm = np.unique([*turns_nm, *regular_nm, *_APPROACH_NM, *(length_nm - _APPROACH_NM)])
    from_port_nm = np.minimum(along_nm, length_nm - along_nm)
    speeds_kn = np.maximum(
        _BERTHING_KN, speed_kn * np.sqrt(from_port_nm / _APPROACH_NM[-1]).clip(0, 1)
    )
    hours = np.diff(along_nm) / ((speeds_kn[:-1] + speeds_kn[1:]) / 2)
    lon_deg, lat_deg = (np.interp(along_nm, turns_nm, axis) for axis in points.T)
    return np.array([np.concatenate([[0], np.cumsum(hours)]) * 3600, lon_deg, lat_deg, speeds_kn])
