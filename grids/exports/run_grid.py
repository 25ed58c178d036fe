"""Reading a run's grid back, as kilograms, a few steps at a time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from grids.exports.grid_file import GridFile
from grids.splits import HEIGHT, SHIP_TYPE, Split
from kernels.errors import InputError
from kernels.records import SECOND_MS

Period = tuple[int, int]  # in milliseconds


class RunGrid:
    """One or more files in order of time, on one raster. Time between them holds no emissions."""

    def __init__(self, paths: Sequence[Path]) -> None:
        # The last file stays open, since a live service replaces it at every refresh.
        self._paths, self._last = paths, GridFile(paths[-1])
        self._earlier: GridFile | None = None
        self.title, self.source = self._last.title, self._last.source
        try:
            self.raster, self.areas_m2 = self._last.raster(), self._last.areas_m2()
            self.species, self.splits = self._last.species(), self._last.splits()
            for path in paths[:-1]:
                self._join(self._opened(path))
            self._index_steps()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        for file in filter(None, (self._earlier, self._last)):
            file.close()

    @property
    def period_ms(self) -> Period:
        return int(self.starts_ms[0]), int(self.ends_ms[-1])

    @property
    def layers(self) -> Split | None:
        return next((split for split in self.splits if split.name == HEIGHT), None)

    def mass_kg(self, species: str, period: Period, split: Split | None) -> np.ndarray:
        """Parts by rows by columns, of the steps that start in the period. Unsplit, one part."""
        kg_per_m2 = np.zeros((len(split.parts) if split else 1, *self.areas_m2.shape))
        for index in range(*self.starts_ms.searchsorted(period)):
            path, step = self._places[index]
            seconds = (self.ends_ms[index] - self.starts_ms[index]) / SECOND_MS
            kg_per_m2 += self._opened(path).flux(species, step, split) * seconds
        return kg_per_m2 * self.areas_m2

    def _opened(self, path: Path) -> GridFile:
        if path == self._last.path:
            return self._last
        if self._earlier is None or self._earlier.path != path:
            done, self._earlier = self._earlier, GridFile(path)
            if done:
                done.close()
        return self._earlier

    def _join(self, file: GridFile) -> None:
        """Only the ship types may differ from file to file."""

        def layout(splits: list[Split]) -> list[Split]:
            return [each._replace(parts=()) if each.name == SHIP_TYPE else each for each in splits]

        splits = file.splits()
        found = file.raster(), file.species(), layout(splits)
        if found != (self.raster, self.species, layout(self.splits)):
            raise InputError(
                f"{file.path}: has other cells, species or splits than {self._last.path}. "
                "Make one run of the whole period."
            )
        self.splits = [
            own._replace(parts=tuple(dict.fromkeys(own.parts + other.parts)))
            for own, other in zip(self.splits, splits, strict=True)
        ]

    def _index_steps(self) -> None:
        bounds_ms = {path: self._opened(path).bounds_ms() for path in self._paths}
        self.starts_ms, self.ends_ms = np.concatenate(list(bounds_ms.values())).T
        self._places = [(path, n) for path, steps in bounds_ms.items() for n in range(len(steps))]
        for late in np.flatnonzero(self.starts_ms[1:] < self.ends_ms[:-1]):
            path, _ = self._places[late + 1]
            raise InputError(f"{path}: starts before the file before it ends. Remove one of them.")
