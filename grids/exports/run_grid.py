"""Reading a run's grid back, as kilograms, a few steps at a time."""

from collections.abc import Sequence
from datetime import UTC
from pathlib import Path

import netCDF4
import numpy as np

from grids.definitions.cf import read_raster
from grids.splits import HEIGHT, MODE, SHIP_TYPE, Split
from kernels.errors import InputError
from kernels.records import SECOND_MS

Period = tuple[int, int]  # in milliseconds

_CACHE_BYTES = 2 << 20  # for each variable; only a small grid has several steps in a chunk


class RunGrid:
    """One or more files in order of time, on one raster. Time between them holds no emissions."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths, self._open_number = paths, 0
        self._file = _open(paths[0])
        try:
            self.raster = read_raster(str(paths[0]), self._file)
            self.areas_m2 = self._file["cell_area"][:]
            self.title, self.source = self._file.title, self._file.source
            self.splits, self.species = _splits(self._file), _species(self._file)
            bounds_ms = [self._bounds_ms(number) for number in range(len(paths))]
        except BaseException:
            self.close()
            raise
        self.starts_ms, self.ends_ms = np.concatenate(bounds_ms).T
        self._places = [(n, step) for n, each in enumerate(bounds_ms) for step in range(len(each))]
        for late in np.flatnonzero(self.starts_ms[1:] < self.ends_ms[:-1])[:1]:
            self.close()
            path = paths[self._places[late + 1][0]]
            raise InputError(f"{path}: starts before the file before it ends. Remove one of them.")

    def close(self) -> None:
        if self._file.isopen():
            self._file.close()

    @property
    def period_ms(self) -> Period:
        return int(self.starts_ms[0]), int(self.ends_ms[-1])

    @property
    def layers(self) -> Split | None:
        return next((split for split in self.splits if split.name == HEIGHT), None)

    def mass_kg(self, species: str, period: Period, split: Split | None) -> np.ndarray:
        """Parts by rows by columns, of the steps that start in the period. Unsplit, one part."""
        parts = len(split.parts) if split else 1
        kg_per_m2 = np.zeros((parts, *self.areas_m2.shape))
        for index in range(*self.starts_ms.searchsorted(period)):
            number, step = self._places[index]
            seconds = (self.ends_ms[index] - self.starts_ms[index]) / SECOND_MS
            kg_per_m2 += self._flux(number, step, species, split) * seconds
        return kg_per_m2 * self.areas_m2

    def _flux(self, number: int, step: int, species: str, split: Split | None) -> np.ndarray:
        file = self._opened(number)
        names = (
            [split.variable(species, n) for n in range(len(split.parts))] if split else [species]
        )
        try:
            return np.squeeze([file[name][step] for name in dict.fromkeys(names)]).reshape(
                -1, *self.areas_m2.shape
            )
        except RuntimeError as error:
            raise _damaged(self._paths[number]) from error

    def _opened(self, number: int) -> netCDF4.Dataset:
        if number != self._open_number:
            self.close()
            self._file, self._open_number = _open(self._paths[number]), number
        return self._file

    def _bounds_ms(self, number: int) -> np.ndarray:
        file, path = self._opened(number), self._paths[number]
        found = (
            _species(file),
            _splits(file),
            read_raster(str(path), file) if number else self.raster,
        )
        if found != (self.species, self.splits, self.raster):
            raise InputError(
                f"{path}: has other cells or species than {self._paths[0]}. Export them apart."
            )
        zero, one = np.array(netCDF4.num2date([0, 1], file["time"].units, "standard", False))
        seconds = file["time_bnds"][:] * (one - zero).total_seconds()
        return np.rint((zero.replace(tzinfo=UTC).timestamp() + seconds) * SECOND_MS).astype(int)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: is damaged, or is not the grid of a run. Run steam-ais run again.")


def _open(path: Path) -> netCDF4.Dataset:
    try:
        file = netCDF4.Dataset(path.resolve())
    except OSError as error:
        raise _damaged(path) from error
    has_all = {"cell_area", "time", "time_bnds", "fuel"} <= file.variables.keys()
    if not (has_all and {"title", "source"} <= set(file.ncattrs()) and len(file["time"])):
        file.close()
        raise _damaged(path)
    file.set_auto_mask(False)
    for variable in file.variables.values() if file.disk_format == "HDF5" else ():
        variable.set_var_chunk_cache(_CACHE_BYTES)
    return file


def _splits(file: netCDF4.Dataset) -> list[Split]:
    splits = (
        [Split.by_height(file["height_bnds"][:, 1].tolist())] if HEIGHT in file.variables else []
    )
    labelled = (name for name in (SHIP_TYPE, MODE) if f"{name}s" in file.ncattrs())
    return splits + [Split(name, tuple(file.getncattr(f"{name}s").split())) for name in labelled]


def _species(file: netCDF4.Dataset) -> list[str]:
    fluxes = [name for name, each in file.variables.items() if hasattr(each, "cell_measures")]
    parts = {
        split.variable(name, part)
        for split in _splits(file)
        for part in range(len(split.parts))
        for name in fluxes
    }
    return [name for name in fluxes if name not in parts]
