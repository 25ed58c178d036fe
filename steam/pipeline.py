"""A whole run, from its inputs to its published results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from grids.time_axis import TimeAxis
from ingest.sources import TableSource, expand_home
from ingest.store import HourlyStore
from kernels.errors import InputError
from kernels.records import LEG
from steam import result_files, summary
from steam.accounting import account_for, active_vessels, hours_without_data, no_positions
from steam.engine import Totals
from steam.findings import write_findings
from steam.fleet.export import write_register
from steam.fleet.matching import doubtful_matches
from steam.gridding import Gridding, fit_grid
from steam.leg_table import LegTable
from steam.live.folder import LiveFolder
from steam.methods import Method
from steam.options import Options
from steam.preparation import Prepared, prepare
from steam.progress import Progress
from steam.publishing import file_in, staged
from steam.report.tally import files_of, tally_for
from steam.result_tables import earlier_files
from steam.scenarios.method import idle_measures
from steam.splitting import Splitter
from steam.tracking import Extent, file_legs, fixes_as_legs, legs_of
from steam.traffic import Traffic
from steam.vessel_table import Vessels
from steam.voyages import attribution
from steam.voyages.amounts import WHOLE_EARTH
from steam.workers import BatchSizes, Workers


class _Voyages(NamedTuple):
    """All that the engine needs, and what became of the input on the way."""

    legs: HourlyStore
    extent: Extent
    method: Method
    workers: Workers
    traffic: Traffic
    account: dict[str, Any]
    is_shown: np.ndarray  # for each vessel

    def vessels(self, totals: Totals) -> Vessels:
        roster, former_mmsis = self.traffic.roster, defaultdict(list)
        for former, mmsi in sorted(roster.renumbered.items()):
            former_mmsis[mmsi].append(roster.labels.get(former, str(former)))
        return Vessels(
            list(compress(self.method.ships, self.is_shown)),
            totals.by_vessel[self.is_shown],
            totals.gap_filled_by_vessel[self.is_shown],
            self.traffic.tracker.counts[self.is_shown],
            former_mmsis,
            self.traffic.decoded.is_simulated,
        )


def run_inventory(
    inputs: Sequence[str | TableSource],
    out: Path,
    options: Options,
    progress: Progress,
    sizes: BatchSizes | None = None,
) -> dict[str, Any]:
    """Write a run's files to `out`, and return its summary."""
    if LiveFolder(out).checkpoint.exists():
        raise InputError(f"--out {out}: is the folder of a live service. Name another.")
    asked_for = [result_files.LEGS] * options.legs + attribution.files_of(options)
    asked_for += files_of(options)
    optional = [*asked_for, *earlier_files(out)]
    prepared = prepare(inputs, [out / name for name in (*result_files.ALL, *optional)], options)
    with (
        staged(out, outdated=optional) as stage,
        _follow(prepared, options, stage, progress, sizes) as voyages,
    ):
        _, extent, method, workers, traffic, account, _ = voyages
        gridding, totals = _plan_grid(voyages, prepared, options), Totals(method, len(method.ships))
        attributes = summary.grid_attributes(options, traffic.decoded)
        tally = tally_for(gridding, options, prepared.regions, stage)
        gridding.write(stage / result_files.GRID, attributes, totals, workers, progress, tally)
        by_voyage = None
        if options.voyages:
            by_voyage = attribution.write_voyages(
                stage, gridding, options, prepared.model, traffic, workers, progress
            )
        account = account | {
            "hours_without_data": hours_without_data(traffic.hours_heard, extent.period_ms),
            "bridged_gaps": prepared.model.bridged_gaps,
            "voyages": by_voyage,
            "files": [*result_files.ALL, *asked_for],
        }
        vessels = voyages.vessels(totals)
        facts = summary.RunFacts(
            options, traffic.decoded, account, vessels, extent, gridding, totals
        )
        return write_findings(stage, facts, tally, prepared.model.tables, prepared.warnings)


def _plan_grid(voyages: _Voyages, prepared: Prepared, options: Options) -> Gridding:
    method, splitter, leg_table = voyages.method, None, None
    if options.split:
        splitter = Splitter(method, voyages.is_shown, options.split, options.layers)
        prepared.warnings.extend(splitter.warnings)
    parts = sum(len(split.parts) for split in splitter.splits) if splitter else 0
    raster, axis = fit_grid(options, voyages.extent, len(method.species), parts)
    if options.legs:
        leg_table = LegTable(method, axis.period_ms, voyages.traffic.decoded.is_simulated)
    return Gridding(voyages.legs, method, prepared.waves, raster, axis, splitter, leg_table)


def write_fleet(
    inputs: Sequence[str], out: str, options: Options, progress: Progress
) -> tuple[Path, int, list[str]]:
    """Write a run's fleet as a register. Returns the file, its number of ships, and warnings."""
    path = file_in(expand_home(out), "ships.csv")
    if path.suffix.lower() in (".xlsx", ".parquet"):
        raise InputError(f"--out {path}: the register is written as CSV. End its name with .csv.")
    prepared = prepare(inputs, [path], options)
    with staged(path.parent) as stage, _follow(prepared, options, stage, progress) as voyages:
        legs, extent, method, workers, *_ = voyages
        totals = Totals(method, len(method.ships))
        axis = TimeAxis.covering("total", *extent.period_ms)
        Gridding(legs, method, prepared.waves, WHOLE_EARTH, axis).add_up(totals, workers, progress)
        count = write_register(stage / path.name, voyages.vessels(totals))
    return path, count, prepared.warnings


@contextmanager
def _follow(
    prepared: Prepared,
    options: Options,
    stage: Path,
    progress: Progress,
    sizes: BatchSizes | None = None,
) -> Iterator[_Voyages]:
    """The first two passes, and the fleet. Leaving the block frees the scratch space."""
    sources, model, *_, warnings = prepared
    scratch = Path(options.scratch or stage)
    with ExitStack() as cleanup:
        legs = cleanup.enter_context(closing(HourlyStore(LEG, scratch)))
        workers = cleanup.enter_context(closing(Workers(options.threads, sizes or BatchSizes())))
        with Traffic(
            sources, options, model.registered_mmsis, scratch, workers, progress, warnings.append
        ) as traffic:
            extent = file_legs(model.observed(traffic), legs, options, workers, model.route)

        fleet = model.fleet(traffic)
        is_wanted = np.array([options.wants_type(ship.ship_type) for ship in fleet], bool)
        is_shown = is_wanted & active_vessels(traffic)
        account = account_for(traffic, is_shown)
        if not is_shown.any():
            raise no_positions(traffic, account)
        if not is_wanted.all():
            every_leg, legs = legs, cleanup.enter_context(closing(HourlyStore(LEG, scratch)))
            extent = file_legs(legs_of(every_leg, is_wanted, options), legs, options, workers)
            every_leg.close()
        if not len(legs):
            extent = Extent(fixes_as_legs(traffic.tracker.last_fixes[is_shown]))
        extent.set_period(options)
        warnings += doubtful_matches(compress(fleet, is_shown), traffic.roster.statics)
        method = model.method(fleet)
        warnings += idle_measures(options.scenario, method, is_shown)
        yield _Voyages(legs, extent, method, workers, traffic, account, is_shown)
