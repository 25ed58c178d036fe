"""The methods `steam` and `imo4`: a span's modes, the work of each engine, and the rules it is under."""

import math
from typing import NamedTuple

from kernels.exhaust import (
    SPECIES,
    Rules,
    TierMix,
    add_exhaust,
    at_load,
    at_steady_load,
    era_at,
    must_switch_fuel,
)
from kernels.jit import inline, kernel
from kernels.propulsion import wave_power_factor
from kernels.records import HOUR_MS, Array, Record, record_dtype
from kernels.steam2009 import mean_main_kw

MODES = ("berth", "anchor", "manoeuvring", "cruise")
BERTH, ANCHOR, MANOEUVRING, CRUISE = range(len(MODES))

# A band of speed, with its mode in each kind of place. NO_MODE: that place makes no difference.
BAND = record_dtype(
    up_to_kn="f8", **dict.fromkeys(("port", "tanker_port", "quay", "coast", "open_sea"), "i1")
)
NO_MODE = -1
_PORT_NM, _NEAR_NM, _SHORE_NM = 1.0, 5.0, 0.3

SHIP = record_dtype(
    main_kw="f8",
    load_per_kn3="f8",  # in calm water, at its draught and with its fouling
    weather_factor="f8",  # on power, where there are no wave data
    min_load="f8",
    motor_share="f8",
    hull_m2="f8",  # the displacement volume to the power of 2/3
    build_year="f8",  # NaN if unknown
    per_life_year="f8",  # 1 / the years over which such ships were built
    main="i4",  # rows of Fleet.burners
    aux="i4",
    boiler="i4",
    is_oil_tanker="?",
    is_liquid_tanker="?",
)
DEMAND = record_dtype(aux_kw="f8", boiler_kw="f8")

# What a span adds to its vessel. The species come first: only they go on the grid.
AMOUNTS = record_dtype(
    **{f"{name}_kg": "f8" for name in SPECIES},
    **dict.fromkeys(("main_kwh", "aux_kwh", "boiler_kwh", "main_fuel_kg", "boiler_fuel_kg"), "f8"),
    **dict.fromkeys(("hours", "distance_nm", *(f"{mode}_hours" for mode in MODES)), "f8"),
    **dict.fromkeys(("wave_hours", "eca_hours"), "f8"),
)


class Fleet(NamedTuple):
    ships: Array
    demand: Array  # by vessel and mode
    burners: Array  # a row for each kind: on its own fuel, and on distillate
    curves: Array  # rows of LOAD_POINTs


class Constants(NamedTuple):
    """What is the same for every ship."""

    bands: Array
    eras: Array
    tier1_year: float
    tier2_year: float
    keel_to_service_years: float
    off_below_load: float
    max_speed_loss: float
    uses_waves: bool
    bc_is_ec: bool


@inline
def _mode_at(band: Record, place: Record, ship: Record) -> int:
    if place.port_nm <= _PORT_NM:
        return band.port
    if place.port_nm <= _NEAR_NM:
        if ship.is_liquid_tanker and band.tanker_port != NO_MODE:
            return band.tanker_port
        if place.coast_nm <= _SHORE_NM:
            return band.quay
    return band.coast if place.coast_nm <= _NEAR_NM else band.open_sea


@inline
def _built_since(year: float, ship: Record, newest_year: float) -> float:
    """1 or 0 for a ship of known age, and otherwise that share of the fleet."""
    if math.isnan(ship.build_year):
        return min(1.0, max(0.0, (newest_year - year) * ship.per_life_year))
    return 1.0 if ship.build_year >= year else 0.0


@inline
def _rules_at(place: Record, era: Record, ship: Record, mode: int, constants: Constants) -> Rules:
    limit_pct = min(era.global_limit_pct, place.eca_sulphur_pct)
    if place.in_eu_port and mode <= ANCHOR:
        limit_pct = min(limit_pct, era.eu_berth_limit_pct)
    newest_year = era.year + 0.5 - constants.keel_to_service_years
    tier3 = _built_since(place.tier3_keel_year, ship, newest_year)
    tier2 = max(tier3, _built_since(constants.tier2_year, ship, newest_year))
    tier1 = max(tier2, _built_since(constants.tier1_year, ship, newest_year))
    tiers = TierMix(tier1, tier2, tier3)
    return Rules(limit_pct, era.hfo_pct, era.mdo_pct, tiers, constants.bc_is_ec)


@inline
def _burner(fleet: Fleet, row: int, rules: Rules) -> Record:
    return fleet.burners[row, 1 if must_switch_fuel(fleet.burners[row, 0], rules) else 0]


@inline
def _add_hotel(
    amounts: Record, hours: float, demand: Record, ship: Record, fleet: Fleet, rules: Rules
) -> None:
    aux_kwh, boiler_kwh = demand.aux_kw * hours, demand.boiler_kw * hours
    if aux_kwh > 0:
        amounts.aux_kwh += aux_kwh
        add_exhaust(amounts, at_steady_load(aux_kwh), _burner(fleet, ship.aux, rules), rules)
    if boiler_kwh > 0:
        amounts.boiler_kwh += boiler_kwh
        boiler = _burner(fleet, ship.boiler, rules)
        amounts.boiler_fuel_kg += add_exhaust(amounts, at_steady_load(boiler_kwh), boiler, rules)


@inline
def _add_main(
    amounts: Record, hours: float, load: float, ship: Record, fleet: Fleet, rules: Rules
) -> None:
    kwh = load * ship.main_kw * ship.motor_share * hours
    if kwh > 0:
        engine = _burner(fleet, ship.main, rules)
        work = at_load(kwh, load, fleet.curves, engine.curve)
        amounts.main_kwh += kwh
        amounts.main_fuel_kg += add_exhaust(amounts, work, engine, rules)


@inline
def _add_hours(amounts: Record, hours: float, mode: int) -> None:
    if mode == CRUISE:
        amounts.cruise_hours += hours
    elif mode == MANOEUVRING:
        amounts.manoeuvring_hours += hours
    elif mode == ANCHOR:
        amounts.anchor_hours += hours
    else:
        amounts.berth_hours += hours


@inline
def _add_span(
    amounts: Record,
    span: Record,
    sea: Record,
    place: Record,
    era: Record,
    fleet: Fleet,
    constants: Constants,
) -> None:
    """The speed changes steadily, so the span is cut where it passes from band to band."""
    ship = fleet.ships[span.vessel]
    slow_kn = min(span.start_speed_kn, span.end_speed_kn)
    fast_kn = max(span.start_speed_kn, span.end_speed_kn)
    span_hours = (span.end_ms - span.start_ms) * (1 / HOUR_MS)
    has_waves = constants.uses_waves and not math.isnan(sea.height_m)
    weather = ship.weather_factor
    if has_waves:
        weather = wave_power_factor(ship, sea, constants.max_speed_loss)

    from_kn = slow_kn
    for band in constants.bands:
        if band.up_to_kn < from_kn:
            continue
        to_kn = min(band.up_to_kn, fast_kn)
        is_whole = from_kn == slow_kn and to_kn == fast_kn
        hours = span_hours if is_whole else span_hours * (to_kn - from_kn) / (fast_kn - slow_kn)
        mode = _mode_at(band, place, ship)
        rules = _rules_at(place, era, ship, mode, constants)
        _add_hours(amounts, hours, mode)
        _add_hotel(amounts, hours, fleet.demand[span.vessel, mode], ship, fleet, rules)
        if mode >= MANOEUVRING:
            load = max(ship.min_load, mean_main_kw(from_kn, to_kn, ship.load_per_kn3 * weather, 1.0))
            if load >= constants.off_below_load:
                _add_main(amounts, hours, load, ship, fleet, rules)
            amounts.wave_hours += hours if has_waves else 0.0
        if to_kn == fast_kn:
            break
        from_kn = to_kn

    amounts.hours, amounts.distance_nm = span_hours, span.distance_nm
    amounts.eca_hours = span_hours if place.eca_sulphur_pct < math.inf else 0.0


@kernel
def emit(
    spans: Array, seas: Array, places: Array, fleet: Fleet, constants: Constants, amounts: Array
) -> None:
    """Add the AMOUNTS of every span to zeros."""
    era = 0
    for index in range(len(spans)):
        span = spans[index]
        era = era_at(constants.eras, (span.start_ms + span.end_ms) // 2, era)
        _add_span(
            amounts[index], span, seas[index], places[index], constants.eras[era], fleet, constants
        )
