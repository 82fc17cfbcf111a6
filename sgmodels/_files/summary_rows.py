"""Rows that summarize others, known by their arithmetic and so in any language.

A row *matches* if its numbers, as rounded, are one statistic of some rows above it. A real
fish may do so too, so each match has a `chance`: roughly, that of a fish's doing as well.
It must be very small, unless the row also has a label that no fish has.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sgmodels._files.landmarks import MOST_GROUPS, Landmarks
from sgmodels._files.sheet import RawColumn
from sgmodels._files.summary_arithmetic import (
    FEWEST_FISH,
    Match,
    match_with,
    rounding_of,
)
from sgmodels._typing import Mask

# The chance below which a match is believed: with no label, with a label at the foot of
# the table, and with less to go on, such as a label elsewhere or one left empty.
_UNLABELLED = 1e-3
_LABELLED = 0.05
_SUGGESTIVE = 0.005


_LONGEST_FOOTER = 6  # rows


def _stretches(table: Landmarks) -> Iterator[Iterator[tuple[int, int]]]:
    """Yield each way of cutting the table: not at all, at empty rows, and by group."""
    yield iter([(0, table.size)])
    for starts in table.gaps, *table.changes:
        if len(starts):
            edges = np.r_[0, starts, table.size]
            long = np.diff(edges) > FEWEST_FISH
            yield zip(edges[:-1][long].tolist(), edges[1:][long].tolist(), strict=True)


def _footer(table: Landmarks, start: int, end: int) -> range:
    """Return the last rows of a stretch, if one has the totals of those above them."""
    first = max(end - _LONGEST_FOOTER, start + FEWEST_FISH)
    # Whether row r could summarize the rows before row k, at [r, k].
    possible = np.tri(end - first, dtype=bool)
    # Measurements, which rule most rows out at once, tend to come after years and codes.
    for j in reversed(table.numeric):
        above, last = table.numbers(j)[start:first], table.numbers(j)[first:end]
        count, total = len(above), above.sum()
        if np.isnan(total):
            count -= int(np.isnan(above).sum())
            total = np.nansum(above)
        known = ~np.isnan(last)
        counts = count + np.cumsum(known) - known
        terms = np.where(known, last, 0)
        sums = total + np.cumsum(terms) - terms
        totals = np.array([sums / np.maximum(counts, 1), sums, counts])
        near = np.abs(last[:, None] - totals[:, None]) <= rounding_of(last)[:, None]
        possible &= near.any(0) | ~known[:, None]
        if not possible.any():
            return range(0)
    # A fish or two may hardly move a mean, so each row takes in as many as it can.
    ends = [np.flatnonzero(row)[-1] for row in possible if row.any()]
    return range(first + min(ends), end)


def _unlabelled_candidates(table: Landmarks) -> tuple[set[int], int]:
    """Return the rows with no odd label that are worth testing, and how many were seen."""
    found: set[int] = set()
    tried = 0
    for stretches in _stretches(table):
        misses = 0
        for start, end in stretches:
            if end - start > FEWEST_FISH:
                footer = _footer(table, start, end)
                found.update(footer)
                tried += 1
                misses += -1 if footer else 1
            # If groups have summaries, then the first ones do.
            if misses == 2:
                break
    # A short table of means, set apart beneath the data.
    apart = table.gaps[
        table.gaps >= max(table.size - 2 * _LONGEST_FOOTER, table.size / 2)
    ]
    if len(apart):
        found.update(range(apart[0], table.size))
    return {i for i in found if table.usable[i]}, tried


class _Search:
    """Tests rows from the top down, so that a total can leave out the subtotals."""

    def __init__(self, table: Landmarks, known: Mask) -> None:
        self.table = table
        self.plain = table.usable & ~known
        self.fish = self.plain.copy()  # less those that match, as they are found

    def _blocks(self, i: int, top: int) -> Iterator[np.ndarray]:
        """Yield the sets of rows that row `i` may summarize, the nearest first.

        `top` is the first of the doubtful rows that run down to it.
        """
        table = self.table
        for end in sorted({i, top}, reverse=True):
            last = end - 1
            while last >= 0 and not self.fish[last]:
                last -= 1
            starts = {0}
            for edges in table.gaps, *table.changes:
                if place := int(np.searchsorted(edges, last, "right")):
                    starts.add(int(edges[place - 1]))
            start = last
            while start > 0 and self.fish[start - 1] and last - start < MOST_GROUPS:
                start -= 1
            starts.add(max(start, 0))
            if last >= 0 and table.odd[last]:  # a group of one fish
                starts.add(last)
            for start in sorted(starts, reverse=True):
                yield start + np.flatnonzero(self.fish[start:end])
        for group in table.in_groups_named(i):
            yield np.flatnonzero((group & self.fish)[:i])
        if not np.array_equal(self.fish[:i], self.plain[:i]):  # a match was by chance
            yield np.flatnonzero(self.plain[:i])
        if top == 0:  # a summary above the data
            yield np.flatnonzero(self.fish & ~table.odd)

    def match(self, i: int, top: int) -> Match | None:
        table = self.table
        cells = {j: table.numbers(j)[i] for j in table.numeric}
        cells = {j: value for j, value in cells.items() if not np.isnan(value)}
        labelled = i in table.label
        best = None
        for block in self._blocks(i, top) if cells else ():
            if len(block) >= (1 if labelled else FEWEST_FISH):
                found = self._match_with(block, cells, labelled)
                if found and (best is None or found < best):
                    best = found
                if best and best.chance < _UNLABELLED:
                    break
        at_foot = i >= table.size - _LONGEST_FOOTER
        if best and at_foot and (not labelled or table.only_odd_from(i)):
            above = np.flatnonzero((self.fish if labelled else self.plain)[:i])
            of_all = self._match_with(above, cells, labelled) is not None
            return best._replace(of_all=of_all)
        return best

    def _match_with(
        self, block: np.ndarray, cells: dict[int, float], labelled: bool
    ) -> Match | None:
        pairs = ((value, self.table.numbers(j)[block]) for j, value in cells.items())
        return match_with(pairs, labelled)


def summary_rows(
    columns: Sequence[RawColumn],
    numeric: Sequence[bool],
    after_gap: Mask,
    usable: Mask,
    known: Mask,
) -> Mask:
    """Mark the rows that summarize others, with those that are `known` to.

    `numeric` says which columns hold values, `after_gap` which rows follow an empty one,
    and `usable` which are not notes or the like.
    """
    table = Landmarks(columns, numeric, after_gap, usable)
    unlabelled, tried = _unlabelled_candidates(table) if table.numeric else (set(), 0)
    candidates = sorted(unlabelled.union(np.flatnonzero(table.at_an_end).tolist()))
    if not candidates:
        return known
    search = _Search(table, known)
    matches: dict[int, Match] = {}
    misses = 0
    most_misses = np.clip(100_000 // table.size, 2, 20)
    top = previous = -2
    for i in candidates:
        top = top if i == previous + 1 else i
        previous = i
        in_footer = i >= table.size - _LONGEST_FOOTER
        if known[i] or (misses > most_misses + len(matches) and not in_footer):
            continue
        match = search.match(i, top)
        if match and _counts(table, i, match):
            matches[i] = match
            search.fish[i] = False
        else:
            misses += 1
    found = known.copy()
    found[_believed(table, matches, misses, tried + misses, bool(known.any()))] = True
    return _with_companions(table, found, matches)


def _counts(table: Landmarks, i: int, match: Match) -> bool:
    """Discount one number beside a label like "60 and over", which is a class's count."""
    numbers = sum(not np.isnan(table.numbers(j)[i]) for j in table.numeric)
    if i not in table.label or numbers > 1 or match.chance < _UNLABELLED:
        return True
    return all(word.isalpha() for word in table.words(i))


def _believed(
    table: Landmarks, matches: dict[int, Match], misses: int, tried: int, vouched: bool
) -> list[int]:
    """Return the rows whose matches are more than chance would give."""
    labelled = {i: each for i, each in matches.items() if i in table.label}
    unlabelled = {i: each for i, each in matches.items() if i not in table.label}
    return [
        *_believed_with_labels(labelled, misses, vouched),
        *_believed_without_labels(table, unlabelled, misses, tried),
    ]


def _believed_with_labels(
    matches: dict[int, Match], misses: int, vouched: bool
) -> list[int]:
    """Believe each strong match; or all, if most labelled rows match and back each other."""
    strong = [
        i
        for i, match in matches.items()
        if match.chance * (1 + misses) < (_LABELLED if match.of_all else _SUGGESTIVE)
    ]
    if len(matches) < max(2, misses):
        return strong
    best, *rest = sorted(match.chance for match in matches.values())
    together = np.prod(rest) < 2 * _LABELLED and best * np.prod(rest) < _UNLABELLED
    at_foot = any(matches[i].of_all for i in strong)
    return list(matches) if vouched or together or at_foot else strong


def _believed_without_labels(
    table: Landmarks, matches: dict[int, Match], misses: int, tried: int
) -> list[int]:
    """Believe the neighbouring rows, such as a mean and its SD, that hold strong totals."""
    places = np.array(sorted(matches), int)
    runs = []
    for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
        # A row that the footer's totals take in is a fish, whatever it matches itself.
        for i in run:
            if matches[i].of_totals and matches[i].chance < _SUGGESTIVE:
                run = run[run >= i] if matches[i].of_all else run
                break
        if any(matches[i].of_totals for i in run):
            runs.append(run.tolist())
    # Not their product, since neighbours in a sorted table are alike.
    chances = [
        min(matches[i].chance for i in run if matches[i].of_totals) for run in runs
    ]
    in_most_groups = len(runs) >= max(2, 0.75 * tried - 1)
    # One true summary must not vouch for matches that are by chance.
    if in_most_groups and np.prod(sorted(chances)[1:]) < _UNLABELLED ** (len(runs) / 2):
        return [i for run in runs for i in run]
    believed = []
    for run, chance in zip(runs, chances, strict=True):
        # Any group might end so by chance, but the table ends only once.
        trials = 1 if run[-1] == table.size - 1 else max(tried, 1)
        lacks_label = table.odd[run].all() and not misses
        if chance * trials < (_SUGGESTIVE if lacks_label else _UNLABELLED):
            believed += run
    return believed


def _with_companions(table: Landmarks, found: Mask, matches: dict[int, Match]) -> Mask:
    """Add the rows that share a label with a summary, or follow one as a CV does a mean."""
    labels = {table.label[i] for i in table.label if found[i]}
    repeats = Counter(table.label.values())
    for i in sorted({*table.label, *matches}):
        if table.label.get(i) in labels:
            found[i] = True
        elif i > 0 and found[i - 1] and not found[i]:
            if i in matches and matches[i].chance < _LABELLED:
                found[i] = True
            elif i in table.label:
                # A label seen once may be the site of one fish, unless it is in a footer.
                in_footer = table.only_odd_from(i)
                found[i] = (
                    repeats[table.label[i]] > 1
                    or not table.words(i).isdisjoint(table.words(i - 1))
                    or (in_footer and not table.is_repeated(i))
                )
    return found
