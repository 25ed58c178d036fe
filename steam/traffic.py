"""What every command starts with: the inputs decoded, and ready to be followed vessel by vessel."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from ingest.reports import group_by_vessel
from ingest.sources import Source, TableSource
from ingest.store import HourlyStore
from kernels.records import REPORT
from kernels.track_state import REJECTED
from kernels.tracks import VesselBatch
from steam.decoding import Decoder
from steam.options import Options
from steam.progress import Progress
from steam.roster import Roster
from steam.speed_check import doubts_about_speeds
from steam.tracker import Settled, Tracker
from steam.workers import Workers


class Traffic(ExitStack):
    """Closing it frees the scratch space of the reports."""

    def __init__(
        self,
        sources: Sequence[Source | TableSource],
        options: Options,
        registered: Collection[int],
        scratch: Path,
        workers: Workers,
        progress: Progress,
        warn: Callable[[str], None],
    ) -> None:
        super().__init__()
        self._options, self._workers, self._progress = options, workers, progress
        self._warn = warn
        with ExitStack() as on_error:
            self._reports = on_error.enter_context(closing(HourlyStore(REPORT, scratch)))
            decoder = Decoder(self._reports, options, scratch, workers, warn)
            self.decoded = decoder.decode(sources, progress)
            claims, labels = self.decoded.votes.by_vessel(), self.decoded.labels.by_number()
            self.roster = Roster(claims, labels, self._reports, options, registered)
            self.push(on_error.pop_all())
        self.hours_heard = self._reports.hours()  # since 1970, with any position report
        self.tracker = self._new_tracker()

    def legs(self) -> Iterator[np.ndarray]:
        """All of them, also those outside the period. Afterwards, `tracker` has the counts."""
        for number, (_, settled) in enumerate(self._follow(self.tracker, "Following ships")):
            for doubt in doubts_about_speeds(settled.legs) if number == 0 else ():
                self._warn(doubt)
            yield settled.legs

    def fixes(self) -> Iterator[np.ndarray]:
        """The accepted reports within the period. Afterwards, `tracker` has the counts.

        A later report can still reject an earlier one, so the verdicts take a pass of their own.
        """
        verdicts = self._follow(self._new_tracker(), "Following ships")
        revoked = np.concatenate([settled.revoked.copy() for _, settled in verdicts])
        start_ms, end_ms = self._options.period_ms
        serial = 1
        for reports, settled in self._follow(self.tracker, "Collecting fixes"):
            serials = np.arange(serial, serial := serial + len(reports))
            is_revoked = np.isin(serials, revoked) | np.isin(~settled.tickets, revoked)
            in_period = (reports["time_ms"] >= start_ms) & (reports["time_ms"] < end_ms)
            yield reports[(settled.tickets != REJECTED) & ~is_revoked & in_period]

    def _new_tracker(self) -> Tracker:
        return Tracker(self._options, self.roster.exclusion_of)

    def _follow(self, tracker: Tracker, stage: str) -> Iterator[tuple[np.ndarray, Settled]]:
        advance = self._progress.stage(stage, len(self._reports))
        hours = self._reports.batches(self._workers.sizes.reports)
        for batch in self._workers.map(self._read_by_vessel, hours):
            yield batch.reports, tracker.join(batch)
            advance(len(batch.reports))
        yield np.zeros(0, REPORT), tracker.finish()

    def _read_by_vessel(self, hours: list[int]) -> VesselBatch:
        return group_by_vessel(self.roster.renumber(self._reports.read(hours)))
