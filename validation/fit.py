"""Fit the estimator's coefficients, and write them into steam/tables.

    python -m validation.fit FOLDER

FOLDER holds mrv_calibration.csv and eu_fishing_fleet_2021.csv.
"""

import csv
import dataclasses
import io
import itertools
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from steam.fleet.classification import TYPICAL_LNG_FROM_M, declares_hazard
from steam.fleet.hulls import Hull
from steam.fleet.particulars import rounded
from steam.tables.factors import FactorTables, load_tables
from steam.tables.rows import ClassShape, ReferenceShip, Service
from steam.tables.ship_types import class_of_words
from validation.trial import Reported, Trial, read_reported, read_rows

TABLES = Path(__file__).parents[1] / "steam" / "tables"

# A class's shape changes with its size, most of all at the limits of the Panama Canal's old locks.
_LENGTH_BANDS_M = (0, 160, 205, 240, 280)
_LEAST_SHIPS_IN_BAND = 4
_PRIOR_SPREADS = np.array([0.10, 0.08, 0.18, 0.13])  # of the four features, in logarithms
_PRIOR_SHIPS = 5  # the weight of what is assumed, against a class's own ships

# Left free, the fit would explain away most of the cube law by the speeds that ships choose.
SPEED_ELASTICITY = 0.15
_ROUNDS = 8

# The trial burns residual fuel. The reports include miles in control areas, where ships burn 165 g
# of distillate for 175 g of it. That a fifth of the miles are there is our assumption.
_REPORTED_PER_TRIAL_KG = 1 - 0.2 * (1 - 165 / 175)

_FISHING_BANDS_M = (10, 12, 15, 18, 24, 30, 40, 60, 80, 150)


def true_class(ship: Reported) -> str | None:
    name = class_of_words(ship.mrv_type)
    if name == "gas_carrier" and (ship.static.length_m or 0) >= TYPICAL_LNG_FROM_M:
        return "lng_carrier"
    return {"passenger": "cruise", "other": None}.get(name or "other", name)


def _by_class(reported: Iterable[Reported]) -> dict[str, list[Reported]]:
    groups = defaultdict(list)
    for ship in reported:
        if name := true_class(ship):
            groups[name].append(ship)
    return dict(sorted(groups.items()))


def _features(ships: Sequence[Reported]) -> np.ndarray:
    """As the classifier takes them."""
    length_m, beam_m, draught_m, speed_kn = np.array(
        [(s.static.length_m, s.static.beam_m, s.static.draught_m, s.speed_kn) for s in ships]
    ).T
    return np.log([length_m, length_m / beam_m, draught_m / beam_m, speed_kn]).T


def fit_shapes(reported: Sequence[Reported]) -> list[ClassShape]:
    shapes = []
    for name, ships in _by_class(reported).items():
        hazardous = (sum(declares_hazard(ship.static.ais_type) for ship in ships) + 1) / (
            len(ships) + 2
        )
        for features in _groups(_features(ships)):
            figures = (len(features) / len(reported), *_centres_and_spreads(features), hazardous)
            shapes.append(ClassShape(name, *(float(f"{each:.3g}") for each in figures)))
    return shapes


def _groups(features: np.ndarray) -> list[np.ndarray]:
    """The ships of each band of length. Those of a thin band join the nearest."""
    bands = np.digitize(np.exp(features[:, 0]).round(), _LENGTH_BANDS_M)
    numbers, counts = np.unique(bands, return_counts=True)
    filled = numbers[counts >= min(_LEAST_SHIPS_IN_BAND, counts.max())]
    nearest = filled[np.abs(bands[:, None] - filled).argmin(axis=1)]
    return [features[nearest == band] for band in filled]


def _centres_and_spreads(features: np.ndarray) -> Iterable[float]:
    centres = np.median(features, axis=0)
    squares = ((features - centres) ** 2).sum(axis=0) + _PRIOR_SHIPS * _PRIOR_SPREADS**2
    spreads = np.sqrt(squares / (len(features) + _PRIOR_SHIPS))
    return itertools.chain(*zip(np.exp(centres), spreads, strict=True))


def _usual_speed(name: str, ships: Sequence[Reported], tables: FactorTables) -> float:
    """The class's median speed at sea, over its design speed."""
    hull = Hull(row for row in tables.reference_ships if row.hull == tables.classes[name].hull)
    decks_m2 = [(ship.static.length_m or 0) * (ship.static.beam_m or 0) for ship in ships]
    design_kn = [hull.typical("deck_m2", deck_m2).design_speed_kn for deck_m2 in decks_m2]
    return round(float(np.median(np.array([ship.speed_kn for ship in ships]) / design_kn)), 3)


def fit_service(trial: Trial, tables: FactorTables) -> list[Service]:
    """Each class's power factor, drawn towards the fleet's where it has few ships."""
    groups = _by_class(trial.reported)
    usual_speeds = {name: _usual_speed(name, ships, tables) for name, ships in groups.items()}

    def rows(log_factors: np.ndarray) -> list[Service]:
        factors = zip(groups, np.exp(log_factors).round(3).tolist(), strict=True)
        return [Service(name, each, usual_speeds[name], SPEED_ELASTICITY) for name, each in factors]

    log_factors = np.zeros(len(groups))
    fleet = trial.fleet(dataclasses.replace(tables, service=rows(log_factors)))
    members = np.array([[ship.ship_class == name for ship in fleet] for name in groups])
    counts = members.sum(axis=1)
    for _ in range(_ROUNDS):
        fitted = dataclasses.replace(tables, service=rows(log_factors))
        as_reported = _REPORTED_PER_TRIAL_KG * trial.fuel_kg_per_nm(fleet, fitted)
        errors = np.log(as_reported / trial.reported_kg_per_nm)
        pull = _PRIOR_SHIPS / 2 * (log_factors - np.average(log_factors, weights=counts))
        log_factors -= (members @ errors + pull) / (counts + _PRIOR_SHIPS / 2)
    return rows(log_factors)


def fit_merchant_ships(reported: Sequence[Reported], tables: FactorTables) -> FactorTables:
    tables = dataclasses.replace(tables, class_shapes=fit_shapes(reported))
    return dataclasses.replace(tables, service=fit_service(Trial(reported), tables))


def read_fishing_fleet(path: Path) -> np.ndarray:
    fields = [("country", "U3"), ("length_m", float), ("gt", float), ("main_kw", float)]
    fleet = np.array([tuple(row[name] for name, _ in fields) for row in read_rows(path)], fields)
    return fleet[(fleet["main_kw"] > 0) & (fleet["gt"] > 0)]


def fishing_bands(fleet: np.ndarray) -> list[np.ndarray]:
    """For each band of length, which vessels are in it."""
    bands = np.digitize(fleet["length_m"], _FISHING_BANDS_M[1:-1])
    return [bands == band for band in range(len(_FISHING_BANDS_M) - 1)]


def fit_fishing(fleet: np.ndarray) -> list[ReferenceShip]:
    """The median vessel of each band of length. Beam, draught and deadweight are only typical."""
    ships = []
    for band in fishing_bands(fleet):
        length_m, gt, main_kw = (np.median(fleet[name][band]) for name in fleet.dtype.names[1:])
        hull_speed_kn = 2.43 * length_m**0.5  # a Froude number of 0.4
        sala_kn = 10.4818 + 0.0012 * main_kw - 3.8471e-8 * main_kw**2
        beam_m = 0.8 * length_m**0.67
        figures = length_m, beam_m, 0.42 * beam_m, gt, gt / 2, main_kw, min(hull_speed_kn, sala_kn)
        ships.append(ReferenceShip("fishing", *(rounded(each) for each in figures)))
    return ships


def _lines(rows: Iterable[msgspec.Struct], *more: str) -> list[str]:
    def cell(value: Any) -> str:
        return value if isinstance(value, str) else f"{value:g}"

    text = io.StringIO()
    csv.writer(text).writerows([*map(cell, msgspec.structs.astuple(row)), *more] for row in rows)
    return text.getvalue().splitlines()


def _replace_rows(name: str, lines: list[str], start: str = "") -> None:
    """Put `lines` in place of the table's rows that begin with `start`."""
    path = TABLES / f"{name}.csv"
    old = path.read_text("utf-8").splitlines()
    body = 1 + sum(line.startswith("#") for line in old)
    kept = old[:body] + [line for line in old[body:] if not line.startswith(start)]
    path.write_text("\n".join(kept + lines) + "\n", "utf-8")


def main(folder: Path) -> None:
    tables = fit_merchant_ships(read_reported(folder / "mrv_calibration.csv"), load_tables({}))
    fishing = fit_fishing(read_fishing_fleet(folder / "eu_fishing_fleet_2021.csv"))
    _replace_rows("class_shapes", _lines(tables.class_shapes))
    _replace_rows("service", _lines(tables.service))
    _replace_rows("reference_ships", _lines(fishing, "eu"), start="fishing,")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
