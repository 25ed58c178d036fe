"""Adding up what spans emit, by vessel or by cell."""

from kernels.jit import kernel
from kernels.records import Array


@kernel
def sum_shares(shares: Array, amounts: Array, slots: Array, sums: Array) -> int:
    """Add up the first columns of the spans' `amounts` over each run of shares with one slot.

    A ship stays in a cell for many spans, so the runs are far fewer than the shares. Returns their
    number.
    """
    run = -1
    for share in shares:
        if run < 0 or slots[run] != share.slot:
            run += 1
            slots[run] = share.slot
            sums[run, :] = 0.0
        total, amount, weight = sums[run], amounts[share.span], share.share
        for column in range(len(total)):
            total[column] += weight * amount[column]
    return run + 1


@kernel
def add_to_rows(totals: Array, rows: Array, sums: Array) -> None:
    """`totals[rows] += sums`, where a row may occur many times."""
    for index in range(len(rows)):
        for column in range(sums.shape[1]):
            totals[rows[index], column] += sums[index, column]
