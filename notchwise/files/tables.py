"""The one reader of users' tables: tests, loops, histories and profiles."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from notchwise.core.errors import Fault, InputError
from notchwise.core.notices import InputWarning
from notchwise.core.progress import stage
from notchwise.core.tensors import Array, Indices
from notchwise.core.units import Quantity, find_unit
from notchwise.files import numerals
from notchwise.files.body import Body
from notchwise.files.columns import MAX_FAULTS, Columns
from notchwise.files.conversion import Converter
from notchwise.files.delimited import read_delimited
from notchwise.files.formats import SIGNAL_FORMATS, format_of
from notchwise.files.text import FilePath, check_file, read_text_with_doubts, simplify
from notchwise.files.workbook import read_workbook

CYCLES = ("cycles", "cycles_to_failure", "number_of_cycles", "Nf", "life", "fatigue_life", "N")
REVERSALS = ("reversals", "reversals_to_failure", "number_of_reversals", "2Nf", "2N")

_SUMMARIES = ("total", "totals", "sum", "mean", "average", "summe", "mittelwert")


def read_table(path: FilePath, *, sheet: str | int | None = None, decimal: str | None = None) -> "Table":
    """Read a table: CSV, TSV, columns split by spaces, or xlsx.

    Parameters
    ----------
    path : str or path
        The file. Its content tells its format.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves that open.

    Returns
    -------
    Table
        Its columns, each of which is converted when it is asked for.

    Warns
    -----
    UserWarning
        For rows that are not read, such as a footer, and for a code page that is guessed.
    """
    table = open_table(path, sheet=sheet, decimal=decimal)
    for doubt in columns_of(table).doubts():
        warnings.warn(InputWarning(doubt), stacklevel=2)
    return table


@stage("reading a table")
def open_table(
    path: FilePath, *, sheet: str | int | None = None, decimal: str | None = None, signals: bool = False
) -> "Table":
    """As `read_table`, for a caller that reports the columns' `doubts` itself. `signals` may lie along rows."""
    if decimal not in (None, ".", ","):
        raise InputError(Fault(None, f'decimal must be "." or ",", not {decimal!r}'), path)
    kind = format_of(check_file(path))
    try:
        if kind in SIGNAL_FORMATS:
            cause = f"is in the {SIGNAL_FORMATS[kind]} format, which is read only as a history"
            raise InputError(Fault(None, cause, "save this table as CSV or xlsx"))
        if kind == "xlsx":
            body = read_workbook(check_file(path), sheet, signals)
        elif sheet is not None:
            raise InputError(Fault(None, "is a text file, which has no sheets", "remove `sheet`"))
        else:
            text, doubts = read_text_with_doubts(path)
            body = read_delimited(text, decimal, signals)
            body.warnings += doubts
        if not body.rows:
            raise InputError(Fault(None, "has no rows of data below its header", "add them"))
    except InputError as error:
        raise InputError(error.faults, path) from None
    return Table(str(path), body, decimal or body.decimal)


def columns_of(table: "Table") -> Columns:
    """A table's columns with their headings as written, for notchwise's own readers. It is not public."""
    return table._columns


def column_in_rows(table: "Table", number: int, quantity: Quantity, rows: Indices) -> Array:
    """A column's numbers in some rows, by their indices. The other rows may hold anything."""
    wanted = np.zeros(len(table), dtype=bool)
    wanted[rows] = True
    return table._converter.numbers(table._columns.find(number), quantity, None, wanted=wanted)[rows]


class Table:
    """A user's table, from `read_table`. `len(table)` counts its rows of data.

    Columns are found by name, whatever their case, spaces, underscores and unit, or by their
    number from 1.

    Attributes
    ----------
    source : str
        The path of its file.
    """

    def __init__(self, source: str, body: Body, decimal: str | None) -> None:
        self.source = source
        self._rows: Indices = np.concatenate(body.rows)
        self._headings = body.header.headings
        self._columns = Columns(source, body)
        self._converter = Converter(self._columns, self._rows, decimal)
        used = self._columns.used
        label = body.pieces[-1][used[0]].rpartition("\n")[2] if used else ""
        if simplify(label) in _SUMMARIES:
            raise InputError(
                Fault(None, f"row {self._rows[-1]}, '{label}', is a summary and not data", "delete it"), source
            )

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def names(self) -> tuple[str, ...]:
        """The columns' names without their units. A column with no heading is `column 1`, and so on."""
        return self._columns.names

    def row_number(self, index: int) -> int:
        """Where a row of data stands in the user's file.

        Parameters
        ----------
        index : int
            The row of data, from 0.

        Returns
        -------
        int
            Its line in the file or its row in the sheet, from 1.
        """
        return int(self._rows[index])

    def has(self, name: str, *aliases: str) -> bool:
        """Whether the table has a column.

        Parameters
        ----------
        name : str
            The column's name.
        *aliases : str
            Other names that it may have.

        Returns
        -------
        bool
            True if a column has any of these names.
        """
        return self._columns.has(name, *aliases)

    def column(self, name: str | int, *aliases: str, quantity: Quantity | None, blank: float | None = None) -> Array:
        """A column's numbers, converted from the unit that the file states.

        Parameters
        ----------
        name : str or int
            The column's name, or its number from 1.
        *aliases : str
            Other names that it may have.
        quantity : str or None
            "stress", "strain", "length", "force", "moment", "angle", "number", "count" or "flag".
            None takes the numbers as written.
        blank : float, optional
            The value of a blank cell. Without it, a blank cell is an error.

        Returns
        -------
        ndarray, shape (rows,)
            In MPa, fractions, mm, N, N·mm or degrees. A "flag" is 1.0 for yes, and 0.0 for no or blank.
        """
        index = self._columns.find(name, *aliases)
        if quantity == "count":
            return self._converter.numbers(index, "number", blank, whole=True)
        return self._converter.flags(index) if quantity == "flag" else self._converter.numbers(index, quantity, blank)

    def text(self, name: str | int, *aliases: str) -> tuple[str, ...]:
        """A column as text.

        Parameters
        ----------
        name : str or int
            The column's name, or its number from 1.
        *aliases : str
            Other names that it may have.

        Returns
        -------
        tuple of str
            One per row, empty for a blank cell.
        """
        index = self._columns.take(self._columns.find(name, *aliases))
        return tuple(map(numerals.as_typed, self._columns.cells(index)))

    def cells(self, name: str | int, *aliases: str) -> tuple[float | str | None, ...]:
        """A column that may mix numbers, text and blanks.

        Parameters
        ----------
        name : str or int
            The column's name, or its number from 1.
        *aliases : str
            Other names that it may have.

        Returns
        -------
        tuple of float, str or None
            One per row. Numbers are converted from the heading's unit, if it has one, to the units
            of `column`. Text stays as it is, and a blank is None.
        """
        index = self._columns.take(self._columns.find(name, *aliases))
        heading, mark = self._headings[index], self._converter.mark(index)
        unit = find_unit(heading.unit)
        size = 1.0
        if heading.unit and heading.firm:
            size = self._converter.size(index, unit.quantity if unit else "number")
        values = ((cell, numerals.parse(cell, mark)) for cell in self._columns.cells(index))
        return tuple(numerals.as_typed(cell) or None if x is None else x * size for cell, x in values)

    def cycles(self, blank: float | None = None) -> Array:
        """The lives, from a column of cycles or of reversals.

        Parameters
        ----------
        blank : float, optional
            The life of a blank cell, in cycles. Without it, a blank cell is an error.

        Returns
        -------
        ndarray, shape (rows,)
            In cycles: reversals are halved.
        """
        found = {}
        for names in (CYCLES, REVERSALS):
            if self.has(*names):
                index = self._columns.find(*names)
                halved = names is REVERSALS or simplify(self._headings[index].unit) in map(simplify, REVERSALS)
                lives = self._converter.numbers(index, "number", None if blank is None else math.nan, whole=True)
                found[names] = lives / 2 if halved else lives
        if not found:
            raise InputError(
                Fault(None, "needs a column 'cycles' or 'reversals'", f"it has: {', '.join(self.names)}"), self.source
            )
        lives, *other = found.values()
        if other and (differ := np.flatnonzero(np.abs(lives - other[0]) > 0.5 + 0.02 * np.abs(lives))).size:
            row = self._rows[differ[0]]
            raise InputError(
                Fault(f"row {row}", "the reversals are not twice the cycles", "keep one column"), self.source
            )
        return lives if blank is None else np.where(np.isnan(lives), blank, lives)


def require(table: Table, holds: ArrayLike, cause: str, remedy: str) -> None:
    """Refuse the table, naming the rows where `holds` is false."""
    if (failed := np.flatnonzero(~np.asarray(holds, dtype=bool))).size:
        rows = [table.row_number(index) for index in failed[:MAX_FAULTS]]
        raise InputError([Fault(f"row {row}", cause, remedy) for row in rows], table.source)
