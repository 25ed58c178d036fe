"""The first pass: every input into a store of reports by hour, with each record accounted for."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ingest.filer import Filer
from ingest.formats import readings_of
from ingest.labels import Labels
from ingest.reading import Batch, Reading, Settings
from ingest.reports import screen
from ingest.sources import Source, TableSource
from ingest.statics import StaticVotes
from ingest.store import Filed, HourlyStore, file_by_hour
from ingest.unpacking import Member, Unpacker
from kernels.errors import NotAisError
from steam import refusals
from steam.options import Options
from steam.progress import Progress
from steam.workers import Workers

_NOTABLE_SHARE = 0.2


@dataclass
class Decoded:
    """What the inputs held, beside their position reports."""

    tally: Counter[str] = field(default_factory=Counter)  # records by their fate
    votes: StaticVotes = field(default_factory=StaticVotes)
    labels: Labels = field(default_factory=Labels)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    is_simulated: bool = False


class Decoder:
    def __init__(
        self,
        store: HourlyStore,
        options: Options,
        scratch: Path,
        workers: Workers,
        warn: Callable[[str], None],
    ) -> None:
        self._store, self._options, self._workers, self._warn = store, options, workers, warn
        self._decoded, self._zone = Decoded(), options.zone
        self._skipped: list[NotAisError] = []
        self._columns_seen: set[str] = set()
        self._show_progress: Callable[[], None] = lambda: None
        self._settings = Settings(
            scratch=scratch,
            labels=self._decoded.labels,
            columns=options.columns,
            date_order=options.date_order,
            keeps_stations="not_a_ship" in options.keep,
            text_bytes=workers.sizes.text_bytes,
            rows=workers.sizes.reports,
        )

    def decode(self, sources: Sequence[Source | TableSource], progress: Progress) -> Decoded:
        sizes = [source.size_bytes for source in sources]
        advance = progress.stage(
            "Decoding AIS", None if None in sizes else sum(filter(None, sizes))
        )
        for source in sources:
            described: dict[str, Any] = {
                "path": source.name,
                "bytes": source.size_bytes,
                "records": 0,
            }
            described |= {"formats": [], "columns": {}, "damage": []}
            if isinstance(source, TableSource):
                from ingest.arrow_tables import read_in_memory

                reading = read_in_memory(source.table, source.label, self._settings)
                self._decode_file(reading, source.label, described)
            else:
                self._decode_source(source, described, advance)
            if described["formats"] or described["damage"]:
                self._decoded.inputs.append(described)
        if self._skipped and not self._decoded.tally["read"]:
            raise self._skipped[0]
        refusals.check_columns_found(self._options.columns, self._columns_seen)
        return self._decoded

    def _decode_source(
        self, source: Source, described: dict[str, Any], advance: Callable[[float], None]
    ) -> None:
        unpacker, bytes_shown = Unpacker(source), 0

        def show_progress() -> None:
            nonlocal bytes_shown
            advance(unpacker.bytes_read - bytes_shown)
            bytes_shown = unpacker.bytes_read

        self._show_progress, skipped = show_progress, len(self._skipped)
        for member in unpacker.members():
            self._decode_member(member, described)
        described["damage"] += unpacker.damage
        if not described["formats"]:
            causes = self._skipped[skipped:]
            self._skipped.append(refusals.nothing_inside(source.label, unpacker.damage, causes))
            if not source.in_folder:
                raise self._skipped[-1]
        for damage in described["damage"]:
            self._warn(
                f"INCOMPLETE RESULTS: {damage}. The {described['records']:,} records that could be "
                "read are used. Fetch the file again."
            )

    def _decode_member(self, member: Member, described: dict[str, Any]) -> None:
        written = self._store.written
        try:
            for reading in readings_of(member, self._settings):
                self._decode_file(reading, member.label, described)
        except NotAisError as error:
            if self._store.written > written:  # too late to skip it
                raise
            if not member.stream.damage:
                self._skipped.append(error)
                self._warn(f"Skipped {error}")

    def _decode_file(self, reading: Reading, label: str, described: dict[str, Any]) -> None:
        tally, filer, is_cut = Counter[str](), Filer(self._store), False
        for filed, batch in self._workers.map(self._decode_batch, reading.jobs):
            filer.add(filed)
            tally.update(batch.tally)
            if batch.statics:
                self._decoded.votes.add(batch.statics)
            is_cut = batch.ends_mid_record
            refusals.check_fragments(label, tally)
            refusals.check_vessels(self._decoded.votes.vessels, self._options.tracks.max_vessels)
            self._show_progress()
        filer.flush()
        refusals.check_usable(label, tally, reading)
        if not reading.is_cleaned and "wild_time" not in self._options.keep:
            tally["wild_time"] = filer.drop_wild_times()
        if is_cut:
            described["damage"].append(f"{label} is cut short within its last line")
        self._note(reading, label, tally, described)

    def _decode_batch(self, job: Callable[[], Batch]) -> tuple[Filed, Batch]:
        batch = job()
        reports, rejected = screen(batch.reports, self._zone)
        batch.tally.update(rejected)
        return file_by_hour(reports, reports["time_ms"], reports["time_ms"]), batch

    def _note(
        self, reading: Reading, label: str, tally: Counter[str], described: dict[str, Any]
    ) -> None:
        self._decoded.tally.update(tally)
        self._decoded.is_simulated |= reading.is_simulated
        self._columns_seen.update(reading.columns.values())
        for vessel in reading.vessels:
            self._decoded.votes.add_stated(*vessel)
        described["records"] += tally["read"]
        described["columns"] |= reading.columns
        if reading.format not in described["formats"]:
            described["formats"].append(reading.format)
        for doubt in _doubts_about(reading, tally):
            self._warn(f"{label}: {doubt}")


def _doubts_about(reading: Reading, tally: Counter[str]) -> Iterator[str]:
    if reading.is_always_utc and tally["local_time"]:
        yield (
            f"--input-tz was applied to its times, but {reading.format} is published in UTC. "
            "Leave the option out, unless you changed them."
        )
    if reading.in_other_units:
        yield f"is read without {', '.join(reading.in_other_units)}. Convert to metres and knots."
    if "JSON" in reading.format and tally["not_ais"] > _NOTABLE_SHARE * tally["read"]:
        yield (
            f"{tally['not_ais']:,} of its {tally['read']:,} records are no {reading.format}. "
            "If it joins several services, give each as a file of its own."
        )
