"""Summing deposits into dense slabs of a few time steps, one slab at a time."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from kernels.sums import add_to_rows

_UNMERGED_ROWS = 1 << 18


class Deposits(NamedTuple):
    """Amounts, a row for each slot. A slot may occur many times."""

    slots: np.ndarray
    amounts: np.ndarray

    def select(self, which: np.ndarray) -> "Deposits":
        return Deposits(self.slots[which], self.amounts[which])


def sum_into_slabs(
    windows: Iterable[Deposits], slots_per_slab: int
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each slab's number and its sums (slots by species). Empty slabs are left out.

    The windows come in order of time, so a slab is final once a later one is touched.
    """
    current, sums = -1, np.empty(0)
    for window in windows:
        for number, deposits in _split_by_slab(window, slots_per_slab):
            if number != current:
                if current >= 0:
                    yield current, sums
                current, sums = number, np.zeros((slots_per_slab, deposits.amounts.shape[1]))
            add_to_rows(sums, deposits.slots - number * slots_per_slab, deposits.amounts)
    if current >= 0:
        yield current, sums


def merge_into_slabs(
    windows: Iterable[Deposits], slots_per_slab: int
) -> Iterator[tuple[int, Deposits]]:
    """As `sum_into_slabs`, for slabs too large to be dense: each slot that is used comes once."""
    pieces = (piece for window in windows for piece in _split_by_slab(window, slots_per_slab))
    for number, group in itertools.groupby(pieces, operator.itemgetter(0)):
        held: list[Deposits] = []
        for _, deposits in group:
            held.append(deposits)
            if sum(len(each.slots) for each in held[1:]) > max(len(held[0].slots), _UNMERGED_ROWS):
                held = [_merged(held)]
        slots, amounts = _merged(held)
        yield number, Deposits(slots - number * slots_per_slab, amounts)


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
