"""Load histories: one measured signal, from a table or from a binary file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.core.progress import stage
from notchwise.core.tensors import Array
from notchwise.core.units import LOAD_QUANTITIES, Quantity, find_unit, is_unitless
from notchwise.files.channels import Channel, choose_channel
from notchwise.files.clocks import clock_doubts, is_steady, stamps_in_seconds
from notchwise.files.columns import Columns
from notchwise.files.formats import SIGNAL_FORMATS, format_of
from notchwise.files.headings import Heading, is_remark, unit_within
from notchwise.files.rows import SIGNAL_WORDS, SUMMARY, is_clock, is_stamp, is_time, is_value
from notchwise.files.signal_files import open_channels, samples_of
from notchwise.files.tables import Table, columns_of, open_table
from notchwise.files.text import FilePath, check_file

UNCONVERTED = "is not a known unit of load, so `scale` alone converts"
_LOADS: dict[str, Quantity] = {"stress": "stress", "force": "force", "moment": "moment", "strain": "strain"}


@dataclass(frozen=True, eq=False)
class Signal:
    """One measured signal, from `read_history`.

    Attributes
    ----------
    values : ndarray, shape (samples,)
        In MPa, N, N·mm or fractions where `quantity` is known, and as written where it is None.
    quantity : {"stress", "force", "moment", "strain"} or None
        What the file's unit measures.
    unit : str
        The unit as the file has it. Empty if it has none.
    name : str
        The name of the column or the channel.
    warnings : tuple of str
        Doubts about the file, such as an unknown unit or a jump in time.
    unit_is_remote : bool
        Whether the unit comes from a title, a comment or a setting, and not from the signal's own heading.
    """

    values: Array
    quantity: Quantity | None
    unit: str
    name: str
    warnings: tuple[str, ...] = ()
    unit_is_remote: bool = False


def read_history(
    path: FilePath, column: str | int | None = None, *, sheet: str | int | None = None, decimal: str | None = None
) -> Signal:
    """Read a load history: one column of a table, or one channel of a file of signals.

    Parameters
    ----------
    path : str or path
        Any table that `read_table` takes, or an RPC III, NumPy, MATLAB, HDF5, TDMS, MDF or Parquet file.
    column : str or int, optional
        By name, or by number from 1. It is not needed if there is one signal, apart from a time
        or a counter.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves that open.

    Returns
    -------
    Signal
        The samples, converted from the file's unit where that is known. Those that the file marks
        as invalid are left out.
    """
    return read_signal(path, column, sheet, decimal, unit_is_known=False)


@stage("reading a load history")
def read_signal(
    path: FilePath, column: str | int | None, sheet: str | int | None, decimal: str | None, unit_is_known: bool
) -> Signal:
    """`read_history`, for a case, which may itself say what the numbers mean."""
    kind = format_of(check_file(path))
    if kind in SIGNAL_FORMATS:
        with open_channels(Path(path), kind) as channels:
            return channel_signal(choose_channel(channels, column), channels, Path(path).name)
    if Path(path).suffix.lower() in (".rsp", ".rpc"):
        raise InputError(
            Fault(None, "does not start with an RPC III header", "export it again, or name a table .csv"), path
        )
    table = open_table(path, sheet=sheet, decimal=decimal, signals=True)
    columns_of(table).unit_is_known = unit_is_known
    return table_signal(table, column)


def channel_signal(channel: Channel, channels: Sequence[Channel], file_name: str) -> Signal:
    values, warnings = samples_of(channel)
    heading = channel.heading
    if not channel.unit and (not heading.unit or is_remark(heading.unit)):
        heading = replace(heading, unit=unit_within(heading.text))
    unit, quantity = find_unit(heading.unit), load_quantity(heading)
    if unit and quantity:
        values *= unit.size
    warnings += unconverted(heading) + _channel_times(channel, channels)
    return Signal(values, quantity, stated_unit(heading), channel.name, tuple(f"{file_name}: {w}" for w in warnings))


def _channel_times(channel: Channel, channels: Sequence[Channel]) -> list[str]:
    """Of its own times, or else of a channel of times in its group."""
    group = channel.name.rpartition("/")[0]
    beside = [each for each in channels if each.length == channel.length and each.name.rpartition("/")[0] == group]
    clocks = [(each.name, each.read) for each in beside if each is not channel and is_time(each.heading)]
    name, read = ("time", channel.times) if channel.times else clocks[0] if clocks else ("", None)
    return clock_doubts(name, np.asarray(read()).real.astype(float), lambda i: f"sample {i + 1}") if read else []


def table_signal(table: Table, column: str | int | None) -> Signal:
    columns = columns_of(table)
    warnings = []
    if columns.body.along_rows:
        warnings.append("its samples lie along a row, and are read from left to right")
        if len(table.names) == 1 and column not in (None, 1) and not table.has(str(column)):
            warnings[-1] += f"; column = {column!r} is not used"
            column = None
    if column is None:
        column = _only_signal(table)
    elif isinstance(column, str) and column.isdecimal() and len(column) < 9 and not table.has(column):
        column = int(column)
    clock, times, counts = _table_times(table, columns.number(column))
    if (gap := columns.body.gap) and (counts or not is_steady(times)):
        cause = f"row {gap} is empty, which is a gap in the signal"
        raise InputError(Fault(None, cause, "fill it in, or delete it"), table.source)
    if len(times) > 1 and np.flatnonzero(np.isnan(times)).tolist() == [len(times) - 1] and table.text(column)[-1]:
        cause = f"row {table.row_number(len(times) - 1)} has no '{clock}', so it may be a total"
        raise InputError(Fault(None, cause, "fill it in, or delete the row"), table.source)
    _check_last_row(table, columns.number(column))
    if (stray := columns.body.stray) and columns.number(column) > 1:
        cause = f"row {stray} starts with words, where the others start with a number"
        raise InputError(Fault(None, cause, "correct it, or start the row with # if it is a note"), table.source)
    heading = load_heading(columns, columns.find(column))
    quantity, unit = load_quantity(heading), find_unit(heading.unit)
    # The table converts from a heading's own unit, and then also takes cells that repeat it.
    is_own = heading.unit == columns.heading(column).unit
    values = table.column(column, quantity=quantity if is_own else None, blank=np.nan)
    values = values * unit.size if unit and quantity and not is_own else values
    if (blank := np.isnan(values)).any():
        length = int(blank.argmax())
        if not length or not blank[length:].all() or len(table.names) < 3:
            table.column(column, quantity=quantity if is_own else None)  # names the empty cells
        values = values[:length]
        warnings.append(
            f"{columns.label(columns.find(column))} ends at row {table.row_number(length - 1)}, above the others"
        )
    warnings += unconverted(heading) + _doubtful_start(table)
    warnings += clock_doubts(clock, times[: len(values)], lambda i: f"row {table.row_number(i)}", counts)
    name = table.names[column - 1] if isinstance(column, int) else column
    doubts = (*columns.doubts(), *columns.about_file(warnings))
    return Signal(values, quantity, stated_unit(heading), name, doubts, bool(heading.remark_row))


def _check_last_row(table: Table, signal: int) -> None:
    """A summary's label may stand to the right of its figure, in a column that has no other words."""
    columns = columns_of(table)
    if not columns.body.pieces[-1][columns.find(signal)].rpartition("\n")[2].strip():
        return
    for index in columns.used:
        label = columns.body.pieces[-1][index].rpartition("\n")[2].strip()
        first = next(columns.cells(index))
        if SUMMARY.match(label) and (not first or is_value(first)):
            cause = f"row {table.row_number(len(table) - 1)}, '{label[:40]}', is a summary and not data"
            raise InputError(Fault(None, cause, "delete it, or start it with #"), table.source)


def _table_times(table: Table, signal: int) -> tuple[str, Array, bool]:
    """The signal's clock, best the nearest time to its left: its name, its values, and whether it only counts."""
    columns = columns_of(table)
    headings = {number: columns.heading(number) for number in range(1, len(table.names) + 1) if number != signal}
    stamped = {number for number in headings if is_stamp(next(columns.cells(columns.find(number))))}
    clocks = [number for number, heading in headings.items() if number in stamped or is_clock(heading)]
    for number in sorted(clocks, key=lambda n: (not is_time(headings[n]), n > signal, abs(signal - n))):
        with suppress(InputError):
            if number in stamped:
                times = stamps_in_seconds(table.text(number))
            else:
                times = table.column(number, quantity=None, blank=np.nan)
            if times is not None and not np.isnan(times).all():
                return table.names[number - 1], times, number in stamped or not is_time(headings[number])
    return "", np.empty(0), False


def load_heading(columns: Columns, index: int) -> Heading:
    """With the unit of load that the file states for the column anywhere. Its name may say which quantity that is."""
    name = columns.header.headings[index].name.lower()
    named = [quantity for quantity in ("stress", "strain") if quantity in name]
    return columns.stated(index, named or LOAD_QUANTITIES, any_unit=True)


def load_quantity(heading: Heading) -> Quantity | None:
    unit = find_unit(heading.unit)
    # In `axial_strain` the last word names the quantity, but says nothing of its unit.
    return _LOADS.get(unit.quantity) if unit and (heading.firm or heading.unit == "N") else None


def stated_unit(heading: Heading) -> str:
    """As the file has it, known or not. Empty if there is none."""
    return heading.unit if heading.firm or load_quantity(heading) else ""


def unconverted(heading: Heading) -> list[str]:
    if load_quantity(heading) or is_unitless(stated_unit(heading)):
        return []
    return [f"'{heading.unit}' {UNCONVERTED} '{heading.name}'"]


def _doubtful_start(table: Table) -> list[str]:
    """In a single column, a spoilt first sample looks like part of the header."""
    header, heading = columns_of(table).header, columns_of(table).heading(1)
    if len(table.names) > 1 or (header.named and not header.row):
        return []
    if header.first_row > header.row + 1:
        return [f"row {header.row + 1} has no sample; the signal starts in row {header.first_row}"]
    if not header.named:
        return []
    plausible = find_unit(heading.unit) or SIGNAL_WORDS.search(heading.text)
    if not plausible and (header.titled or re.search(r"\d", heading.text)):
        return [f"row {header.names_row}, '{heading.text}', is taken as the heading and not as a sample"]
    return []


def signal_columns(table: Table) -> list[int]:
    """The numbers of the columns that are neither a clock nor text."""
    columns = columns_of(table)
    signals = [number for number in range(1, len(table.names) + 1) if not is_clock(columns.heading(number))]
    return [number for number in signals if columns.has_numbers(number)] or signals


def _only_signal(table: Table) -> int:
    if len(signals := signal_columns(table)) == 1:
        return signals[0]
    listed = ", ".join(f"{number} '{name}'" for number, name in enumerate(table.names[:50], 1))
    raise InputError(Fault(None, f"choose the signal with `column`, by name or number: {listed}"), table.source)
