"""The model, for a fleet that keeps changing."""

import threading
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from steam.fleet.behaviour import Observer
from steam.live.claims import SaidByVessel, claims_of
from steam.methods import Method
from steam.model import open_model
from steam.options import Options
from steam.roster import Roster


class Fleet(NamedTuple):
    """Some vessels, as they are known at one moment."""

    method: Method
    roster: Roster
    exclusions: dict[int, str]  # by MMSI
    is_wanted: np.ndarray  # neither excluded, nor of a type that is left out

    def also_wanting(self, is_kept: np.ndarray) -> "Fleet":
        kept = {ship.mmsi for ship in compress(self.method.ships, is_kept)}
        exclusions = {mmsi: reason for mmsi, reason in self.exclusions.items() if mmsi not in kept}
        return self._replace(exclusions=exclusions, is_wanted=self.is_wanted | is_kept)


class LiveModel:
    def __init__(self, options: Options, warn: Callable[[str], None]) -> None:
        self._options, self._model = options, open_model(options, warn)
        self.tables, self._routing = self._model.tables, threading.Lock()

    def route(self, legs: np.ndarray) -> tuple[np.ndarray, dict[str, float]]:
        """With the counts of their gaps."""
        with self._routing:
            before = self._model.bridged_gaps or {}
            legs = self._model.route(legs)
            return legs, {k: n - before[k] for k, n in (self._model.bridged_gaps or {}).items()}

    def fleet(self, mmsis: Sequence[int], said: SaidByVessel, observer: Observer) -> Fleet:
        roster = Roster(
            claims_of(said, mmsis), {}, None, self._options, self._model.registered_mmsis
        )
        ships = self._model.ships(mmsis, roster, observer)
        reasons = zip(mmsis, map(roster.exclusion_of, mmsis), strict=True)
        exclusions = {mmsi: reason for mmsi, reason in reasons if reason}
        is_wanted = [
            self._options.wants_type(ship.ship_type) and ship.mmsi not in exclusions
            for ship in ships
        ]
        return Fleet(self._model.method(ships), roster, exclusions, np.array(is_wanted, bool))
