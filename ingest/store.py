"""A scratch file of records, written in any order and read back hour by hour."""

import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from kernels.ordering import copy_by_hour, count_by_hour
from kernels.records import HOUR_MS


class Filed(NamedTuple):
    """Records in order of hour, and how many belong to each hour since 1970."""

    records: np.ndarray
    counts: dict[int, int]


def file_by_hour(records: np.ndarray, first_ms: np.ndarray, last_ms: np.ndarray) -> Filed:
    """File each record under every hour from its first to its last millisecond."""
    if not len(records):
        return Filed(records, {})
    first_hour, last_hour = int(first_ms.min()) // HOUR_MS, int(last_ms.max()) // HOUR_MS
    if first_hour == last_hour:
        return Filed(records, {first_hour: len(records)})
    counts = np.zeros(last_hour - first_hour + 1, np.int64)
    count_by_hour(first_ms, last_ms, first_hour, counts)
    filed = np.empty(counts.sum(), records.dtype)
    copy_by_hour(records, first_ms, last_ms, first_hour, np.cumsum(counts) - counts, filed)
    return Filed(filed, {first_hour + int(i): int(counts[i]) for i in np.flatnonzero(counts)})


class HourlyRecords(Protocol):
    def __len__(self) -> int: ...

    def hours(self) -> list[int]: ...

    def count(self, hour: int) -> int: ...

    def read(self, hours: Sequence[int]) -> np.ndarray: ...


class HourlyStore:
    """The file has no name, so the system frees it even if the process is killed."""

    def __init__(self, dtype: np.dtype, folder: Path) -> None:
        self._dtype = dtype
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 (closed by `close`)
        self._lock = threading.Lock()
        self._runs: dict[int, list[tuple[int, int]]] = defaultdict(list)  # first record, count
        self.written = 0  # records, those dropped included
        self._dropped = 0

    def __len__(self) -> int:
        return self.written - self._dropped

    def close(self) -> None:
        self._file.close()

    def append(self, filed: Filed) -> None:
        with self._lock:
            self._file.seek(self.written * self._dtype.itemsize)
            self._file.write(filed.records.view(np.uint8).data)
            for hour, count in filed.counts.items():
                self._runs[hour].append((self.written, count))
                self.written += count

    def drop(self, hour: int, since: int) -> None:
        """Forget an hour's records that came after `written` had this value."""
        runs = self._runs.pop(hour)
        self._dropped += sum(count for first, count in runs if first >= since)
        if earlier := [run for run in runs if run[0] < since]:
            self._runs[hour] = earlier

    def hours(self) -> list[int]:
        return sorted(self._runs)

    def count(self, hour: int) -> int:
        return sum(count for _, count in self._runs[hour])

    def batches(self, records: int) -> Iterator[list[int]]:
        """The hours in order, in groups that hold at most this many records, or a single hour."""
        batch: list[int] = []
        held = 0
        for hour in self.hours():
            if batch and held + self.count(hour) > records:
                yield batch
                batch, held = [], 0
            batch.append(hour)
            held += self.count(hour)
        if batch:
            yield batch

    def read(self, hours: Sequence[int]) -> np.ndarray:
        records = np.empty(sum(map(self.count, hours)), self._dtype)
        filled = 0
        with self._lock:
            for hour in hours:
                for first, count in self._runs[hour]:
                    self._file.seek(first * self._dtype.itemsize)
                    self._file.readinto(records[filled : filled + count].view(np.uint8).data)
                    filled += count
        return records
