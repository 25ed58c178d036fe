"""Sums for the report: by operating mode, and by cell over the whole period."""

from typing import NamedTuple

from kernels.jit import kernel
from kernels.records import Array

_ROUNDING = 1e-9  # of a span's time


class Coarsening(NamedTuple):
    """From the slots of a grid to the cells of a map."""

    slots_per_cell: int
    columns: int
    rows: int
    factor: int  # cells of the grid along the side of one of the map
    map_columns: int


@kernel
def sum_by_mode(
    shares: Array, amounts: Array, hour_columns: Array, sums: Array, mixed: Array
) -> int:
    """Add the species of each span that is in one mode to that mode's row, and list the others.

    The columns are those of all hours, and of each mode but the first. Returns the list's length.
    """
    count = 0
    for index in range(len(shares)):
        own, mode, is_mixed = amounts[shares[index].span], 0, False
        for candidate in range(1, len(hour_columns)):
            hours, all_hours = own[hour_columns[candidate]], own[hour_columns[0]]
            if hours > all_hours * (1 - _ROUNDING):
                mode = candidate
            elif hours > all_hours * _ROUNDING:
                is_mixed = True
        if is_mixed:
            mixed[count], count = index, count + 1
            continue
        total, share = sums[mode], shares[index].share
        for column in range(len(total)):
            total[column] += share * own[column]
    return count


@kernel
def add_to_map(slots: Array, masses_kg: Array, shape: Coarsening, map_kg: Array) -> None:
    """Whatever their time step and their part of a split."""
    for index in range(len(slots)):
        row, column = divmod(slots[index] // shape.slots_per_cell, shape.columns)
        cell = row % shape.rows // shape.factor * shape.map_columns + column // shape.factor
        for species in range(map_kg.shape[1]):
            map_kg[cell, species] += masses_kg[index, species]
