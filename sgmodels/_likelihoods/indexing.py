"""Numbering the distinct rows of arrays, and cutting arrays into chunks."""

from collections.abc import Iterator, Sequence

import numpy as np

from sgmodels._typing import Array, Indices

# Elements in one working array: few enough to stay in the processor's cache.
CHUNK = 2**15


def distinct(columns: Sequence[Array | Indices]) -> Indices:
    """Number the distinct rows of some columns, in sorted order."""
    keys = columns
    if len(keys) > 1:
        keys = [
            column for column in columns if (column != column[:1]).any()
        ] or columns[:1]
    order = keys[0].argsort() if len(keys) == 1 else np.lexsort(keys[::-1])
    new = np.zeros(len(order), bool)
    for key in keys:
        ordered = key[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    label = np.empty(len(order), np.intp)
    label[order] = new.cumsum()
    return label


def first_of_each(label: Indices) -> Indices:
    """Return where each number from `distinct` first occurs."""
    return np.unique(label, return_index=True)[1]


def of_similar_size(
    size: Indices, most: int, elements: float = np.inf
) -> Iterator[Indices]:
    """Yield batches of up to `most` items, or some `elements`, that need little padding."""
    order = np.argsort(size, kind="stable")
    while len(order):
        largest = 2 * size[order[0]] + 50
        members = order[: max(int(min(most, 2 * elements / largest)), 1)]
        members = members[size[members] <= largest]
        yield members
        order = order[len(members) :]


def chunks(length: int, breadth: int = 1, size: int = CHUNK) -> Iterator[slice]:
    """Cut `length` items of `breadth` elements into runs of about `size` elements."""
    step = max(size // breadth, 1)
    return (slice(start, start + step) for start in range(0, length, step))
