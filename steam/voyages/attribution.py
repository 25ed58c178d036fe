"""A run's emissions by call and voyage, and so by category and NFR code."""

from pathlib import Path
from typing import Any

from steam import result_files
from steam.calls.stages import find_stages
from steam.gridding import Gridding
from steam.guidebook import reporting
from steam.model import PaperModel
from steam.options import Options
from steam.result_tables import columns_of, write_csv
from steam.summary import middle_year
from steam.tables.factors import FactorTables
from steam.traffic import Traffic
from steam.voyages.amounts import add_up_stages
from steam.voyages.tables import Attribution, Itineraries
from steam.work.site import Site

_MILITARY_AIS_TYPE = 35


def files_of(options: Options) -> list[str]:
    """Those that `write_voyages` makes."""
    by_nfr = [result_files.INVENTORY, result_files.SPECIATION] if options.method == "emep" else []
    return [result_files.CALLS, result_files.VOYAGES, *by_nfr] if options.voyages else []


def write_voyages(
    folder: Path,
    run: Gridding,
    options: Options,
    model: PaperModel,
    traffic: Traffic,
    site: Site,
) -> dict[str, Any]:
    """Returns their part of the summary."""
    ships = run.method.ships
    stages = find_stages(run.legs, ships, model.harbours)
    amounts = add_up_stages(stages, run, site)
    types = (traffic.roster.static_of(ship.mmsi).ais_type for ship in ships)
    military = {vessel for vessel, code in enumerate(types) if code == _MILITARY_AIS_TYPE}
    rules = Attribution(options.country, options.calls.unseen_ports == "abroad", military)
    itineraries = Itineraries(stages, amounts, run.method, rules)
    itineraries.write(folder, traffic.decoded.is_simulated)
    if options.method == "emep":
        _write_inventory(
            folder, itineraries, options, model.tables, middle_year(run.axis.period_ms)
        )
    return itineraries.summary()


def _write_inventory(
    folder: Path, itineraries: Itineraries, options: Options, tables: FactorTables, year: int
) -> None:
    items = [
        reporting.item_of_amounts(sums, year, code)
        for code, sums in itineraries.sums_by_nfr().items()
    ]
    compounds, pah_g_per_t = tables.emep_compounds, options.emep.pah_g_per_t
    for name, rows in (
        (result_files.INVENTORY, reporting.totals_by_nfr(items)),
        (result_files.SPECIATION, reporting.speciation(items, compounds, pah_g_per_t)),
    ):
        write_csv(folder / name, columns_of(rows), rows)
