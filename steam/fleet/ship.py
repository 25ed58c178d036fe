"""A ship's particulars. The fields are named as the register's columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(kw_only=True, slots=True)
class Ship:
    """The fields without a default are always known, if only as estimates."""

    mmsi: int
    imo: int | None = None
    name: str | None = None
    flag: str | None = None  # ISO 3166 code, from the MMSI
    ship_type: str
    ship_class: str | None = None  # its row in the class table, which may be narrower than the type
    particulars: Literal["register", "estimated", "default"]
    estimated_fields: tuple[str, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)  # of each field that has a value
    registers: tuple[str, ...] = ()  # the files that have a row for it
    cruising_speed_kn: float | None = None  # as observed
    top_speed_kn: float | None = None

    length_m: float
    beam_m: float
    draught_m: float
    design_draught_m: float | None = None
    gt: float
    displacement_m3: float
    design_speed_kn: float
    main_kw: float
    aux_kw: float | None = None
    dwt: float | None = None
    build_year: int | None = None
    sea_fuel_kg_per_nm: float | None = None  # as its owner reported, at a mean of sea_speed_kn
    sea_speed_kn: float | None = None
    power_factor: float | None = None  # on the cube law: the class's, or fitted to that report

    main_engine: str | None = None
    main_rpm: float | None = None
    main_sfoc: float | None = None  # g/kWh
    main_fuel: str | None = None
    main_sulphur_pct: float | None = None
    main_nox_g_kwh: float | None = None  # measured
    aux_rpm: float | None = None
    aux_sfoc: float | None = None
    aux_fuel: str | None = None
    aux_sulphur_pct: float | None = None
    aux_nox_g_kwh: float | None = None
    abatement: tuple[str, ...] = ()
    aux_abatement: tuple[str, ...] | None = None  # None: as the main engine
    shore_power: bool | None = None
