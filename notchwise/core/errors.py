"""The errors that notchwise raises on purpose."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING, Self, TypeVar

if TYPE_CHECKING:
    from notchwise.core.charts import Chart

_T = TypeVar("_T")

MISSING = "missing"  # the cause of every fault about a key that is needed and not there


class NotchwiseError(Exception):
    """Base of every error whose message is written for the user."""


class Fault(str):
    """One thing that is wrong with the input. As text it reads "file: key: cause; remedy".

    Parameters
    ----------
    key : str or None
        Where it lies: a dotted key, an option or a row. None for the input as a whole.
    cause : str
        What is wrong.
    remedy : str
        What to do about it. Empty where the cause says that already.
    source : str or None
        The file that holds it, where that is not the error's own.
    picture : Chart or None
        A drawing that shows it.
    """

    key: str | None
    cause: str
    remedy: str
    source: str | None
    picture: "Chart | None"

    def __new__(
        cls, key: str | None, cause: str, remedy: str = "", source: str | None = None, picture: "Chart | None" = None
    ) -> Self:
        finding = ": ".join(filter(None, [source, key, cause]))
        fault = super().__new__(cls, f"{finding}; {remedy}" if remedy else finding)
        fault.key, fault.cause, fault.remedy, fault.source, fault.picture = key or None, cause, remedy, source, picture
        return fault

    def __getnewargs__(self) -> tuple[str | None, str, str, str | None]:  # type: ignore[override]
        return self.key, self.cause, self.remedy, self.source

    @property
    def finding(self) -> str:
        """The text without the remedy."""
        return str(Fault(self.key, self.cause, "", self.source))

    def under(self, prefix: str) -> "Fault":
        """The same fault with `prefix`, such as "load." or "--", before its key."""
        return Fault(f"{prefix}{self.key or ''}".rstrip("."), self.cause, self.remedy, self.source, self.picture)

    def blamed_on(self, key: str | None) -> "Fault":
        """The fault of the key that led to this one, such as the load that names a damaged file."""
        return Fault(key, self.finding, self.remedy, picture=self.picture)

    def in_file(self, source: str | None) -> "Fault":
        """The same fault, with the file that holds it."""
        if not source:
            return self
        inner = self.blamed_on(None) if self.source else self
        return Fault(inner.key, inner.cause, inner.remedy, source, self.picture)

    def needed_for(self, users: str) -> "Fault":
        """The same fault, with the methods that it stops."""
        if self.remedy:
            return Fault(self.key, self.cause, f"{self.remedy} (for {users})", self.source)
        return Fault(self.key, f"{self.cause} (for {users})", "", self.source)


class InputError(NotchwiseError, ValueError):
    """Bad input, with all that is wrong with it.

    Parameters
    ----------
    faults : str or iterable of str
        One fault or several.
    source : path, optional
        The file that holds them.

    Attributes
    ----------
    faults : tuple of str
        Each is a line of text, with its parts as the attributes `key`, `cause` and `remedy`.
    source : str or None
        The file that holds them.
    """

    def __init__(self, faults: str | Iterable[str], source: object = None) -> None:
        listed = (faults,) if isinstance(faults, str) else faults
        self.faults = tuple(fault if isinstance(fault, Fault) else Fault(None, fault) for fault in listed)
        self.source = None if source is None else str(source)
        super().__init__(self.faults, self.source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        return f"{prefix}{len(self.faults)} faults\n" + "\n".join(f"  - {fault}" for fault in self.faults)

    def located(self) -> list[Fault]:
        """The faults, to be listed among those of a file that refers to this one.

        Returns
        -------
        list of str
            Each fault, with its file before it.
        """
        return [fault.in_file(self.source) for fault in self.faults]


class SolverError(NotchwiseError):
    """A mesh, a solve or a fit failed, so there is no number to give."""


class SetupError(NotchwiseError, ImportError):
    """Something is missing from the machine. The message says how to install it."""


class OutOfMemoryError(NotchwiseError, MemoryError):
    """The machine has too little memory for the work. The message says how to need less."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    return f"did you mean '{by_lower[nearest[0]]}'?" if nearest else f"use one of: {', '.join(by_lower.values())}"


class Faults(list[Fault]):
    """What is wrong with a file so far, so that all of it can be named at once."""

    def attempt(self, step: Callable[..., _T], *arguments: object) -> _T | None:
        """The step's result, or None with its faults added."""
        try:
            return step(*arguments)
        except InputError as error:
            self.extend(error.located())
            return None
