"""A whole run, from its inputs to its published results."""

import json
from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from ingest.sources import TableSource
from ingest.store import HourlyStore
from kernels.records import LEG
from steam import result_files, summary
from steam.accounting import account_for, active_vessels, no_positions
from steam.engine import Totals
from steam.fleet.matching import build_fleet, doubtful_matches
from steam.gridding import Gridding, fit_grid
from steam.methods import METHODS
from steam.options import Options
from steam.preparation import prepare
from steam.progress import Progress
from steam.publishing import staged
from steam.tracking import Extent, file_legs, fixes_as_legs, legs_of
from steam.traffic import Traffic
from steam.vessel_table import write_vessels
from steam.workers import BatchSizes, Workers


def run_inventory(
    inputs: Sequence[str | TableSource],
    out: Path,
    options: Options,
    progress: Progress,
    sizes: BatchSizes | None = None,
) -> dict[str, Any]:
    """Write a run's files to `out`, and return its summary."""
    warnings: list[str] = []
    sources, register, techniques, waves = prepare(inputs, out, options, warnings.append)

    with staged(out) as stage, ExitStack() as cleanup:
        scratch = Path(options.scratch or stage)
        legs = cleanup.enter_context(closing(HourlyStore(LEG, scratch)))
        workers = cleanup.enter_context(closing(Workers(options.threads, sizes or BatchSizes())))

        with Traffic(
            sources, options, register.by_mmsi, scratch, workers, progress, warnings.append
        ) as traffic:
            extent = file_legs(traffic.legs(), legs, options, workers)
        decoded, tracker, statics = traffic.decoded, traffic.tracker, traffic.roster.statics

        fleet = build_fleet(tracker.mmsi.tolist(), statics, register)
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
            extent = Extent(fixes_as_legs(tracker.last_fixes[is_shown]))
        extent.set_period(options)
        raster, axis = fit_grid(options, extent, len(METHODS[options.method].species))

        warnings += doubtful_matches(compress(fleet, is_shown), statics)
        method = METHODS[options.method](fleet, options.steam2009, techniques)
        totals = Totals(method, len(fleet))
        gridding = Gridding(legs, method, waves, raster, axis)
        attributes = summary.grid_attributes(options, decoded)
        gridding.write(stage / result_files.GRID, attributes, totals, workers, progress)

        ships = list(compress(method.ships, is_shown))
        amounts, counts = totals.by_vessel[is_shown], tracker.counts[is_shown]
        write_vessels(stage, ships, amounts, counts, decoded.is_simulated)
        facts = summary.RunFacts(options, decoded, account, ships, extent, gridding, totals)
        result = summary.summarise(facts, warnings)
        (stage / result_files.SUMMARY).write_text(json.dumps(result, indent=2) + "\n", "utf-8")
    return result
