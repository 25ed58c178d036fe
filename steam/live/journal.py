"""The journal's files: written by one thread, and read behind it by another."""

import contextlib
import logging
import os
import re
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ingest import journal
from ingest.journal import HEADER, Cursor, Entry
from steam.live.folder import sync

_FILE_BYTES = 256 << 20
_SYNC_EVERY_S = 1.0
_READ_BYTES = 1 << 21
_DAY_S = 86_400

_log = logging.getLogger(__name__)


class Position(NamedTuple):
    file_number: int = 0
    offset: int = 0


class Journal:
    """Each start, and each hour on the clock, begins a new file."""

    def __init__(self, folder: Path, checkpointed: Position) -> None:
        self._folder, self._grown = folder, threading.Condition()
        names = (re.fullmatch(r"(\d+)-.*\.aisj", path.name) for path in folder.iterdir())
        self._paths = {int(name[1]): folder / name[0] for name in names if name}
        if self._paths:
            self._cut_unfinished_end(max(self._paths), checkpointed)
        self._file: BinaryIO | None = None
        self._hour, self._synced_s = "", 0.0
        self.end = Position(max([checkpointed.file_number, *self._paths]) + 1, 0)

    def _cut_unfinished_end(self, number: int, checkpointed: Position) -> None:
        path = self._paths[number]
        if path.stat().st_size < len(HEADER):
            self._paths.pop(number).unlink()
            return
        position = max(checkpointed, Position(number, 0))
        while position.file_number == number and (found := self._frames_at(position))[0]:
            position = found[1]
        end = max(position.offset, len(HEADER))
        if position.file_number == number and (lost := path.stat().st_size - end) > 0:
            _log.warning("%s: cut off an unfinished entry of %d bytes at its end.", path, lost)
            os.truncate(path, end)

    def append(self, entries: Iterable[Entry]) -> None:
        frames = b"".join(map(journal.as_frame, entries))
        if frames:
            file = self._file_to_write()
            try:
                _write_whole(file, frames)
            except OSError:
                file.truncate(self.end.offset)
                raise
            with self._grown:
                self.end = self.end._replace(offset=self.end.offset + len(frames))
                self._grown.notify_all()
        if self._file and time.monotonic() - self._synced_s > _SYNC_EVERY_S:
            os.fsync(self._file.fileno())
            self._synced_s = time.monotonic()

    def _file_to_write(self) -> BinaryIO:
        hour = time.strftime("%Y%m%dT%H", time.gmtime())
        if self._file is None or hour != self._hour or self.end.offset > _FILE_BYTES:
            number = self.end.file_number + (self._file is not None)
            self.close()
            path = self._folder / f"{number:08}-{hour}.aisj"
            self._file, self._hour = path.open("xb", buffering=0), hour
            _write_whole(self._file, HEADER)
            sync(self._folder)
            with self._grown:
                self._paths[number], self.end = path, Position(number, len(HEADER))
        return self._file

    def sync(self) -> None:
        """From any thread. Earlier files were synced when they were closed."""
        with contextlib.suppress(KeyError, FileNotFoundError):
            sync(self._paths[self.end.file_number])

    def close(self) -> None:
        if self._file:
            file, self._file = self._file, None
            with file:
                os.fsync(file.fileno())

    def read(self, position: Position, wait_s: float) -> tuple[list[Entry], Position]:
        """Some of the entries from a position on, and the position after them."""
        with self._grown:
            self._grown.wait_for(lambda: position < self.end, wait_s)
            end, numbers = self.end, sorted(self._paths)
        for number in (each for each in numbers if each >= position.file_number):
            position = max(position, Position(number, 0))
            contents, after = self._frames_at(position, end)
            if contents or number == end.file_number:
                return list(map(journal.as_entry, contents)), after
            if lost := max(0, self._size_of(number) - after.offset):
                path = self._paths[number]
                _log.warning("%s: is damaged, and its last %d bytes are left out.", path, lost)
        return [], end

    def cursors_after(self, position: Position) -> dict[str, Cursor]:
        """How far each growing file had been read."""
        cursors: dict[str, Cursor] = {}
        while position < self.end:
            entries, position = self.read(position, 0)
            cursors |= {entry.feed: entry.cursor for entry in entries if entry.cursor}
        return cursors

    def _size_of(self, number: int) -> int:
        """Users may remove the files that they no longer want."""
        try:
            return self._paths[number].stat().st_size
        except (FileNotFoundError, KeyError):
            return 0

    def _frames_at(
        self, position: Position, end: Position | None = None
    ) -> tuple[list[bytes], Position]:
        number, offset = position.file_number, max(position.offset, len(HEADER))
        size = end.offset if end and end.file_number == number else self._size_of(number)
        if size <= offset:
            return [], Position(number, offset)
        with self._paths[number].open("rb") as file:
            journal.check_header(file.read(2 * len(HEADER)), file.name)
            for most_bytes in (_READ_BYTES, journal.LONGEST_FRAME_BYTES):
                file.seek(offset)
                contents, length = journal.whole_frames(file.read(min(most_bytes, size - offset)))
                if contents:
                    break
        return contents, Position(number, offset + length)

    def remove_older(self, days: float, checkpointed: Position) -> None:
        """A restart needs the files from the checkpoint on, so those stay."""
        with self._grown:
            numbers = sorted(each for each in self._paths if each < checkpointed.file_number)
        for number in numbers:
            path = self._paths[number]
            if path.exists() and time.time() - path.stat().st_mtime < days * _DAY_S:
                break
            with self._grown:
                del self._paths[number]
            path.unlink(missing_ok=True)

    def bytes_after(self, position: Position) -> int:
        with self._grown:
            numbers = [each for each in self._paths if each >= position.file_number]
        return max(0, sum(map(self._size_of, numbers)) - position.offset)


def _write_whole(file: BinaryIO, content: bytes) -> None:
    """As a disk fills up, a write may take only a part."""
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]
