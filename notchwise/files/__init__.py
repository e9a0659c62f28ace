"""Users' tables, load histories and other programs' results, as arrays."""

from typing import TYPE_CHECKING

from notchwise.core.lazy_imports import lazy_getattr

if TYPE_CHECKING:
    from notchwise.files.histories import Signal, read_history
    from notchwise.files.tables import Table, read_table

__all__ = ["Signal", "Table", "read_history", "read_table"]

# The readers are imported on first use, so that a case with no table does not wait for them.
__getattr__ = lazy_getattr(
    __name__, {"files.histories": ("Signal", "read_history"), "files.tables": ("Table", "read_table")}
)
