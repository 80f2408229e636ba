"""Observed times as an empirical law, and the files that they come in."""

import math
from array import array
from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from rarequeue.engine.compiled import Floats
from rarequeue.engine.errors import InputError
from rarequeue.engine.single.laws import LARGEST, SMALLEST, Discrete
from rarequeue.engine.spreadsheet import Row, Sheet

#: A large sample's sums come from Taylor series about the centres of bins, and so take no longer than a
#: small one's. The series are good to rounding while |tilt| × half a bin is at most _REACH.
_BINS, _ORDER, _REACH = 4096, 12, 0.2
_SUMMARIES = frozenset(("total", "totals", "subtotal", "grand total", "sum", "mean", "average", "median"))


class WhichColumnError(InputError):
    """A file has several columns, and none was named."""


class Measured(Discrete):
    """Each observation is equally likely. Their order does not count."""

    def __init__(self, observations: ArrayLike) -> None:
        try:
            times = np.asarray(observations, float)
        except (TypeError, ValueError, OverflowError):
            times = np.empty(0)
        if times.ndim != 1 or not times.size:
            raise InputError("measured times must be a flat sequence of one or more numbers")
        if (bad := np.flatnonzero(~((times >= 0) & (times <= LARGEST)))).size:
            raise InputError(f"measured time number {bad[0] + 1}: {_fault(times[bad[0]])}")
        if times.max() < SMALLEST:
            raise InputError("the measured times are all 0")
        self.size = len(times)
        self.values, counts = np.unique(times, return_counts=True)
        self._weights = counts / self.size
        self._half = (self.values[-1] - self.values[0]) / _BINS / 2
        self._series = self._expanded() if len(self.values) > 4 * _BINS else None

    def __repr__(self) -> str:
        return f"<{self.size:,} measured times from {self.values[0]:g} to {self.values[-1]:g}>"

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def is_whole(self) -> bool:
        return bool((self.values % 1 == 0).all())

    def cumulant(self, tilt: float) -> float:
        return float(np.log(self._sums(tilt)[0]) - tilt * self._peak(tilt))

    def mean(self, tilt: float = 0.0) -> float:
        mass, moment = self._sums(tilt)
        return moment / mass

    def atoms(self, tilt: float) -> tuple[Floats, Floats]:
        masses = self._masses(tilt)
        return self.values, masses / masses.sum()

    def _peak(self, tilt: float) -> float:
        return self.support[tilt < 0]

    def _masses(self, tilt: float) -> Floats:
        return np.asarray(self._weights * np.exp(-tilt * (self.values - self._peak(tilt))))

    def _sums(self, tilt: float) -> tuple[float, float]:
        """E exp(−t(X − peak)) and E X exp(−t(X − peak))."""
        if self._series is None or abs(tilt) * self._half > _REACH:
            masses = self._masses(tilt)
            return float(masses.sum()), float((masses * self.values).sum())
        centres, moments = self._series
        terms = np.cumprod([1, *(-tilt * self._half / np.arange(1, _ORDER))])
        factors = np.exp(-tilt * (centres - self._peak(tilt)))
        masses, offsets = terms @ moments[:-1], terms @ moments[1:]
        return float(factors @ masses), float(factors @ (centres * masses + self._half * offsets))

    def _expanded(self) -> tuple[Floats, Floats]:
        """The centres of the bins, and each bin's moments about its centre in units of half a bin."""
        positions = (self.values - self.values[0]) / self._half
        bins = np.minimum(positions // 2, _BINS - 1).astype(int)
        offsets, terms, moments = positions - (2 * bins + 1), self._weights.copy(), []
        for _ in range(_ORDER + 1):
            moments.append(np.bincount(bins, terms, _BINS))
            terms *= offsets
        return self.values[0] + self._half * (2 * np.arange(_BINS) + 1), np.array(moments)


def column_names(sheet: Sheet) -> list[str]:
    """What the header calls each column, or "" where it does not."""
    names = sheet.header.cells if sheet.header else ()
    widths = sorted(len(row.cells) for row in islice(sheet.rows(), 500))
    if not widths:
        raise InputError(f"{sheet.name} has no numbers")
    if widths[-1] == 1 and len(names) > 1 and not (sheet.delimiter and sheet.delimiter.strip(" ")):
        return [" ".join(names)]
    width = max(widths[len(widths) // 2], len(names))
    return [" ".join(name.split()) for name in names] + [""] * (width - len(names))


def read_times(sheet: Sheet, column: str | int | None = None) -> Measured:
    """The times in a column, given by its name or by its number from 1. Empty cells are skipped.

    Raises:
        InputError: If there are several columns and none is named, or a cell is no time.
    """
    names = column_names(sheet)
    at = _position(sheet, names, column)
    times = array("d", _numbers(sheet, sheet.rows(), at, len(names)))
    if not times:
        raise InputError(f"{sheet.name} has no numbers in column {at + 1}")
    if len(times) > 10 and times[-1] > 0 and math.isclose(2 * times[-1], math.fsum(times), rel_tol=1e-4):
        line = max(row.line for row in sheet.rows() if any(row.cells[at : at + 1]))
        raise sheet.error(line, f"{times[-1]:g} is the sum of the times above it; delete that row")
    try:
        return Measured(times)
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None


def _position(sheet: Sheet, names: list[str], column: str | int | None) -> int:
    numbers = range(1, len(names) + 1)
    listed = ", ".join(f"{at} {name[:30]!r}" if name else f"{at}" for at, name in enumerate(names[:12], 1))
    listed += ", …" if len(names) > 12 else ""
    if column is None:
        filled = {at for row in islice(sheet.rows(), 500) for at, cell in enumerate(row.cells) if cell}
        filled = {at for at in range(len(names)) if at in filled or names[at]}
        if len(filled) == 1:
            return filled.pop()
        line = (sheet.header or next(sheet.rows())).line
        raise WhichColumnError(sheet.error(line, f"which column holds the times? The columns are {listed}"))
    wanted = " ".join(str(column).split()).casefold()
    found = [at for at in numbers if isinstance(column, str) and names[at - 1].casefold() == wanted]
    found = found or [at for at in numbers if str(at) == wanted]
    if len(found) != 1:
        many = "more than one" if found else "no"
        raise InputError(f"{sheet.name} has {many} column {str(column)[:40]!r}; its columns are {listed}")
    return found[0] - 1


def _numbers(sheet: Sheet, rows: Iterable[Row], at: int, width: int) -> Iterable[float]:
    pointed = sheet.decimal == "."
    for line, cells in rows:
        if len(cells) > width:
            raise sheet.error(line, f"there are {len(cells)} cells, but the table has {width}")
        if at >= len(cells) or not (cell := cells[at]):
            continue
        if at and cells[0].lower().rstrip(":") in _SUMMARIES:
            raise sheet.error(line, f"{cells[0]!r} marks a summary, not a measurement; delete that row")
        try:
            # Files have millions of rows, and the plain case is several times as fast.
            plain = pointed and cell.replace(".", "", 1).isdecimal()
            time = float(cell) if plain else sheet.number(cell)
        except InputError as error:
            raise sheet.error(line, error) from None
        if not 0 <= time <= LARGEST:
            raise sheet.error(line, _fault(time))
        yield time


def _fault(time: float) -> str:
    return (
        f"a time cannot be negative, but this is {time:g}" if time < 0 else f"{time:g} is not from 0 to 1e30"
    )
