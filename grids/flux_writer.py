"""Writing the fluxes of emissions.nc, slab by slab.

The NetCDF library compresses with zlib, on one thread. ISA-L is about six times as fast on a mostly
empty grid, so chunks are deflated here with it, on any thread, and handed to HDF5 as they are.
The file is ordinary compressed NetCDF-4.
"""

import contextlib
import errno
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from isal import isal_zlib

from grids.accumulator import Deposits
from grids.cf_header import create_file
from grids.raster import AnyRaster
from grids.splits import HEIGHT, Split, combinations, every_part
from grids.time_axis import TimeAxis
from kernels.records import SECOND_MS
from kernels.sums import add_to_rows, mass_to_flux

_CHUNK_VALUES = 1 << 18  # a megabyte
_CHUNK_SIDE = 1 << 9


class PackedSlab(NamedTuple):
    number: int
    chunks: list[list[bytes]]  # by tile, then by species: the whole, then each part of each split


class _Field(NamedTuple):
    variable: h5py.Dataset
    layer: tuple[int, ...]  # empty, if the variable has no layers


class FluxWriter:
    """A slab is a few whole time steps. In the file it is one chunk for each tile and species."""

    def __init__(
        self,
        raster: AnyRaster,
        axis: TimeAxis,
        species: Sequence[str],
        splits: Sequence[Split] = (),
    ) -> None:
        self._raster, self._axis, self._species, self._splits = raster, axis, species, splits
        self._areas_m2 = raster.cell_areas_m2()
        steps = max(1, min(_CHUNK_VALUES // raster.size, len(axis)))
        rows, columns = _tile_side(raster.rows), _tile_side(raster.columns)
        self._chunk_shape = (steps, rows, columns)
        self._tiles = list(
            itertools.product(range(0, raster.rows, rows), range(0, raster.columns, columns))
        )
        self._zeros = _deflate(np.zeros(self._chunk_shape, np.float32))
        self.slots_per_slab = steps * raster.size

    def pack(self, slab: tuple[int, np.ndarray]) -> PackedSlab:
        """From a slab's kilograms (slots by species) to compressed fluxes. Safe on any thread."""
        number, mass_kg = slab
        steps, rows, columns = self._chunk_shape
        mass_kg = mass_kg.reshape(steps, self._raster.rows, self._raster.columns, -1)
        seconds = (
            np.diff(self._axis.edges_ms[number * steps : (number + 1) * steps + 1]) / SECOND_MS
        )
        chunks = []
        for row, column in self._tiles:
            flux = np.zeros((len(self._species), steps, rows, columns), np.float32)
            is_used = mass_to_flux(mass_kg, seconds, self._areas_m2, row, column, flux)
            chunks.append([_deflate(values) if is_used else self._zeros for values in flux])
        return PackedSlab(number, chunks)

    def pack_split(self, slab: tuple[int, Deposits]) -> PackedSlab:
        """As `pack`, from the slots of a split grid. Only one part is dense at a time."""
        number, (split_slots, mass_kg) = slab
        slots, combination = np.divmod(split_slots, combinations(self._splits))
        whole = Deposits(slots, mass_kg)
        packed = self._pack_deposits(number, whole)
        shape = [len(split.parts) for split in self._splits]
        for count, parts in zip(shape, np.unravel_index(combination, shape), strict=True):
            for part in range(count):
                more = self._pack_deposits(number, whole.select(parts == part))
                packed = [first + second for first, second in zip(packed, more, strict=True)]
        return PackedSlab(number, packed)

    def _pack_deposits(self, number: int, deposits: Deposits) -> list[list[bytes]]:
        if not len(deposits.slots):
            return [[self._zeros] * len(self._species)] * len(self._tiles)
        mass_kg = np.zeros((self.slots_per_slab, len(self._species)))
        add_to_rows(mass_kg, *deposits)
        return self.pack((number, mass_kg)).chunks

    def write(
        self, path: Path, slabs: Iterable[PackedSlab], attributes: Mapping[str, str | int]
    ) -> None:
        """Write the slabs as they come, in order, with zeros for those that are left out."""
        raster, axis = self._raster, self._axis
        with plain_failure(path):
            create_file(
                path, raster, axis, self._species, self._chunk_shape, attributes, self._splits
            )
        with _opened(path) as file:
            variables = self._fields(file)
            for variable, _ in variables:
                variable.resize(len(axis), axis=0)
            written = 0
            for slab in slabs:
                self._write_zeros(variables, range(written, slab.number))
                self._write_slab(variables, slab)
                written = slab.number + 1
            self._write_zeros(variables, range(written, -(-len(axis) // self._chunk_shape[0])))

    def _fields(self, file: h5py.File) -> list[_Field]:
        return [_Field(file[name], ()) for name in self._species] + [
            _Field(file[split.variable(name, part)], (part,) if split.name == HEIGHT else ())
            for split, part in every_part(self._splits)
            for name in self._species
        ]

    def _write_slab(self, variables: list[_Field], slab: PackedSlab) -> None:
        first_step = slab.number * self._chunk_shape[0]
        for corner, chunks in zip(self._tiles, slab.chunks, strict=True):
            for (variable, layer), chunk in zip(variables, chunks, strict=True):
                variable.id.write_direct_chunk((first_step, *layer, *corner), chunk)

    def _write_zeros(self, variables: list[_Field], numbers: range) -> None:
        chunks = [[self._zeros] * len(variables)] * len(self._tiles)
        for number in numbers:
            self._write_slab(variables, PackedSlab(number, chunks))


@contextlib.contextmanager
def plain_failure(path: Path) -> Iterator[None]:
    """The libraries report a full disk in several ways, and seldom by its name."""
    try:
        yield
    except (RuntimeError, OSError) as error:
        raise OSError(
            errno.EIO, f"{path.name} could not be written: the disk may be full"
        ) from error


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    # The file is ours alone, and many cluster disks cannot lock.
    file = h5py.File(path, "r+", locking=False)
    try:
        yield file
    finally:
        with plain_failure(path):
            file.close()


def _tile_side(cells: int) -> int:
    """Cut a side into equal tiles, none longer than _CHUNK_SIDE."""
    tiles = -(-cells // _CHUNK_SIDE)
    return -(-cells // tiles)


def _deflate(values: np.ndarray) -> bytes:
    return isal_zlib.compress(values.data.cast("B"), 1)
