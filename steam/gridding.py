"""The last pass: the stored legs through the engine and into emissions.nc, hour by hour."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from grids.accumulator import sum_into_slabs
from grids.flux_writer import FluxWriter
from grids.limits import check_output_fits, check_raster_fits
from grids.raster import Raster
from grids.time_axis import TimeAxis, count_steps, fitted_step
from grids.waves.field import WaveField, WavePatch
from ingest.store import HourlyStore
from kernels.raster import Window
from kernels.records import HOUR_MS
from kernels.spans import SPAN_MS
from steam.engine import Emitted, Engine, Totals
from steam.methods import Method
from steam.options import Options
from steam.progress import Progress
from steam.tracking import Extent
from steam.workers import Workers

_PARALLEL_SLAB_SLOTS = 1 << 22  # larger slabs are packed one at a time, to save memory

Task = tuple[int, Window, list[WavePatch]]


def fit_grid(options: Options, extent: Extent, species: int) -> tuple[Raster, TimeAxis]:
    """The grid that the options ask for, with whatever they leave open fitted to the traffic."""
    if options.box:
        raster = Raster.covering(options.box, options.resolution)
    else:
        raster = Raster.around(extent.box, options.resolution)
    first_ms, last_ms = extent.period_ms
    step = options.step or fitted_step(last_ms - first_ms)
    check_raster_fits(raster, species)
    check_output_fits(raster, count_steps(step, first_ms, last_ms), species, options.max_grid_gb)
    return raster, TimeAxis.covering(step, first_ms, last_ms)


@dataclass(frozen=True)
class Gridding:
    legs: HourlyStore
    method: Method
    waves: Sequence[WaveField]
    raster: Raster
    axis: TimeAxis

    def write(
        self,
        path: Path,
        attributes: Mapping[str, str | int],
        totals: Totals,
        workers: Workers,
        progress: Progress,
    ) -> None:
        writer = FluxWriter(self.raster, self.axis, self.method.species)
        deposits = map(totals.add, self._emitted(workers, progress, "Gridding emissions"))
        slabs = sum_into_slabs(deposits, writer.slots_per_slab)
        if writer.slots_per_slab <= _PARALLEL_SLAB_SLOTS:
            writer.write(path, workers.map(writer.pack, slabs), attributes)
        else:
            writer.write(path, map(writer.pack, slabs), attributes)

    def add_up(self, totals: Totals, workers: Workers, progress: Progress) -> None:
        """The totals alone, with no file."""
        for emitted in self._emitted(workers, progress, "Adding up emissions"):
            totals.add(emitted)

    def _emitted(self, workers: Workers, progress: Progress, stage: str) -> Iterator[Emitted]:
        engine = Engine(self.method, self.raster, workers.sizes.legs)

        def emit(task: Task) -> Emitted:
            hour, window, waves = task
            return engine.emit(self.legs.read([hour]), window, waves)

        return workers.map(emit, self._tasks(progress.stage(stage, len(self.legs))))

    def _tasks(self, advance: Callable[[float], None]) -> Iterator[Task]:
        """Wave files are read here, on one thread: their libraries allow no more."""
        for hour in self.legs.hours():
            start_ms, end_ms = hour * HOUR_MS, (hour + 1) * HOUR_MS
            reach_ms = start_ms - SPAN_MS // 2, end_ms + SPAN_MS // 2  # of the spans' midpoints
            waves = [patch for field in self.waves for patch in field.patches(*reach_ms)]
            windows = list(self.axis.windows(start_ms, end_ms))
            for window in windows:
                yield hour, window, waves
                advance(self.legs.count(hour) / len(windows))
