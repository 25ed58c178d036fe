"""Summing deposits into slabs of a few time steps, one slab at a time."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from kernels.sums import add_to_rows

_UNMERGED_ROWS = 1 << 18


class Deposits(NamedTuple):
    """Amounts, a row for each slot. A slot may occur many times."""

    slots: np.ndarray
    amounts: np.ndarray

    def select(self, which: np.ndarray) -> "Deposits":
        return Deposits(self.slots[which], self.amounts[which])


class DenseSlabs:
    """Windows come in order of time, so a slab is final once a later one is touched."""

    def __init__(self, slots_per_slab: int) -> None:
        self._slots_per_slab, self._number = slots_per_slab, -1
        self._sums = np.empty((0, 0))

    def add(self, windows: Iterable[Deposits]) -> Iterator[tuple[int, Any]]:
        """Yield each final slab's number and its sums (slots by species), but no empty one."""
        for window in windows:
            for number, (slots, amounts) in _split_by_slab(window, self._slots_per_slab):
                if number != self._number:
                    yield from self.finish()
                    self._number = number
                    self._open(amounts.shape[1])
                self._add(Deposits(slots - number * self._slots_per_slab, amounts))

    def finish(self) -> Iterator[tuple[int, Any]]:
        """The slab that is still open."""
        if self._number >= 0:
            yield self._number, self._take()

    def arrays(self) -> dict[str, np.ndarray]:
        slots, amounts = self._held()
        return {"slots": slots + self._number * self._slots_per_slab, "amounts": amounts}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> Self:
        deque(self.add([Deposits(**arrays)]))
        return self

    def _open(self, species: int) -> None:
        self._sums = np.zeros((self._slots_per_slab, species))

    def _add(self, deposits: Deposits) -> None:
        add_to_rows(self._sums, *deposits)

    def _held(self) -> Deposits:
        slots = np.flatnonzero(self._sums.any(axis=1))
        return Deposits(slots, self._sums[slots])

    def _take(self) -> Any:
        sums, self._sums = self._sums, np.empty((0, 0))
        return sums


class SparseSlabs(DenseSlabs):
    """For slabs too large to be dense. Each is Deposits, with every slot that is used once."""

    def __init__(self, slots_per_slab: int) -> None:
        super().__init__(slots_per_slab)
        self._open(0)

    def _open(self, species: int) -> None:
        self._batches = [Deposits(np.zeros(0, np.int64), np.zeros((0, species)))]

    def _add(self, deposits: Deposits) -> None:
        self._batches.append(deposits)
        merged, *rest = (len(each.slots) for each in self._batches)
        if sum(rest) > max(merged, _UNMERGED_ROWS):
            self._batches = [self._held()]

    def _held(self) -> Deposits:
        return _merged(self._batches)

    def _take(self) -> Any:
        return self._held()


def sum_into_slabs(windows: Iterable[Deposits], slots_per_slab: int) -> Iterator[tuple[int, Any]]:
    slabs = DenseSlabs(slots_per_slab)
    yield from slabs.add(windows)
    yield from slabs.finish()


def joined(batches: Iterable[Deposits]) -> Deposits:
    return Deposits(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))


def _merged(batches: Iterable[Deposits]) -> Deposits:
    slots, amounts = joined(batches)
    distinct, rows = np.unique(slots, return_inverse=True)
    sums = np.zeros((len(distinct), amounts.shape[1]))
    add_to_rows(sums, rows, amounts)
    return Deposits(distinct, sums)


def _split_by_slab(deposits: Deposits, slots_per_slab: int) -> Iterator[tuple[int, Deposits]]:
    if not len(deposits.slots):
        return
    numbers = deposits.slots // slots_per_slab
    first, last = int(numbers.min()), int(numbers.max())
    if first == last:
        yield first, deposits
        return
    for number in np.unique(numbers).tolist():
        yield number, deposits.select(numbers == number)
