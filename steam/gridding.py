"""The last pass: the stored legs through the engine and into emissions.nc, hour by hour."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grids.accumulator import Deposits, merge_into_slabs, sum_into_slabs
from grids.flux_writer import FluxWriter
from grids.limits import check_output_fits, check_raster_fits
from grids.raster import AnyRaster
from grids.splits import Split
from grids.time_axis import TimeAxis, count_steps, fitted_step
from grids.waves.field import WaveField, WavePatch
from ingest.store import HourlyRecords
from kernels.raster import Window
from kernels.records import HOUR_MS
from kernels.spans import SPAN_MS
from steam import result_files
from steam.engine import Emitted, Engine, Totals
from steam.leg_table import LegTable
from steam.methods import Method
from steam.options import Options
from steam.progress import Progress
from steam.rasters import fitted_raster
from steam.splitting import Splitter
from steam.tracking import Extent
from steam.workers import Workers

if TYPE_CHECKING:
    from steam.report.tally import Tally

_PARALLEL_SLAB_SLOTS = 1 << 22  # larger slabs are packed one at a time, to save memory

Task = tuple[int, Window, list[WavePatch]]


def fit_grid(
    options: Options, extent: Extent, species: int, parts: int = 0
) -> tuple[AnyRaster, TimeAxis]:
    """The grid that the options ask for, with whatever they leave open fitted to the traffic.

    `parts` counts those of all splits, each of which is written like the whole.
    """
    raster = fitted_raster(options, extent.box)
    first_ms, last_ms = extent.period_ms
    step = options.step or fitted_step(last_ms - first_ms)
    check_raster_fits(raster, species)
    steps = count_steps(step, first_ms, last_ms)
    check_output_fits(raster, steps, species * (1 + parts), options.max_grid_gb)
    return raster, TimeAxis.covering(step, first_ms, last_ms)


def _on_the_grid(
    windows: Iterator[Emitted], totals: Totals, tally: "Tally | None"
) -> Iterator[Deposits]:
    for emitted in windows:
        deposits = totals.add(emitted)
        if tally:
            tally.add(emitted, deposits)
        yield deposits


@dataclass(frozen=True)
class Gridding:
    legs: HourlyRecords
    method: Method
    waves: Sequence[WaveField]
    raster: AnyRaster
    axis: TimeAxis
    splitter: Splitter | None = None
    leg_table: LegTable | None = None

    @property
    def splits(self) -> list[Split]:
        return self.splitter.splits if self.splitter else []

    def write(
        self,
        path: Path,
        attributes: Mapping[str, str | int],
        totals: Totals,
        workers: Workers,
        progress: Progress,
        tally: "Tally | None" = None,
    ) -> None:
        """The leg table, if there is one, is written beside the grid."""
        writer = FluxWriter(self.raster, self.axis, self.method.species, self.splits)
        map_slabs: Any = workers.map if writer.slots_per_slab <= _PARALLEL_SLAB_SLOTS else map
        emitted = self._emitted(workers, progress, "Gridding emissions", tally)
        with closing(self._noting_legs(emitted, path.with_name(result_files.LEGS))) as noted:
            deposits = _on_the_grid(noted, totals, tally)
            if self.splitter:
                slots = writer.slots_per_slab * self.splitter.combinations
                packed = map_slabs(writer.pack_split, merge_into_slabs(deposits, slots))
            else:
                packed = map_slabs(writer.pack, sum_into_slabs(deposits, writer.slots_per_slab))
            writer.write(path, packed, attributes)

    def _noting_legs(
        self, windows: Iterator[Emitted], path: Path
    ) -> Generator[Emitted, None, None]:
        if self.leg_table is None:
            yield from windows
            return
        with self.leg_table.writing(path) as add:
            for emitted in windows:
                add(emitted.leg_rows)
                yield emitted

    def add_up(self, totals: Totals, workers: Workers, progress: Progress) -> None:
        """The totals alone, with no file."""
        for _ in self.deposits(totals, workers, progress):
            pass

    def deposits(self, totals: Totals, workers: Workers, progress: Progress) -> Iterator[Deposits]:
        return map(totals.add, self._emitted(workers, progress, "Adding up emissions"))

    def _emitted(
        self, workers: Workers, progress: Progress, stage: str, tally: "Tally | None" = None
    ) -> Iterator[Emitted]:
        extras = self.splitter, self.leg_table, tally
        engine = Engine(self.method, self.raster, workers.sizes.legs, *extras)

        def emit(task: Task) -> Emitted:
            hour, window, waves = task
            return engine.emit(self.legs.read([hour]), window, waves)

        tick_ms = tally.timeline.tick_ms if tally else HOUR_MS
        return workers.map(emit, self._tasks(progress.stage(stage, len(self.legs)), tick_ms))

    def _tasks(self, advance: Callable[[float], None], tick_ms: int) -> Iterator[Task]:
        """Wave files are read here, on one thread: their libraries allow no more."""
        for hour in self.legs.hours():
            start_ms, end_ms = hour * HOUR_MS, (hour + 1) * HOUR_MS
            reach_ms = start_ms - SPAN_MS // 2, end_ms + SPAN_MS // 2  # of the spans' midpoints
            waves = [patch for field in self.waves for patch in field.patches(*reach_ms)]
            ticks_ms = range(start_ms, end_ms, tick_ms)
            windows = [each for ms in ticks_ms for each in self.axis.windows(ms, ms + tick_ms)]
            for window in windows:
                yield hour, window, waves
                advance(self.legs.count(hour) / len(windows))
