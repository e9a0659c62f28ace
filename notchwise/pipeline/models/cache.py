"""Arrays kept on disk, under a digest of all that affects them. A damaged entry counts as missing."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.files.output import atomic

MEGABYTES = 1000.0
SUFFIX = ".solved"
_CHECKSUM = 32  # bytes


def source_digest(package: Path) -> str:
    """A digest of all of a package's code and constants, so that no list of modules can fall behind a move."""
    digest = hashlib.sha256()
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(name for name in names if name.endswith((".py", ".toml"))):
            with open(os.path.join(folder, name), "rb", buffering=0) as file:
                digest.update(file.read().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Read on import, so that it describes the code that runs even if the package is upgraded meanwhile.
PROGRAM = source_digest(Path(str(files("notchwise"))))


@cache
def _libraries() -> list[str]:
    from importlib import metadata

    versions = []
    for name in ("numpy", "scipy", "scikit-fem", "gmsh"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(metadata.version(name))
    return versions


def key_of(*inputs: object) -> str:
    """The name of the entry that these inputs give with this program."""
    return hashlib.sha256(json.dumps([PROGRAM, _libraries(), inputs]).encode()).hexdigest()[:40]


def cache_folder() -> Path | None:
    """From NOTCHWISE_CACHE, which may be "off"; else the platform's own."""
    chosen = os.environ.get("NOTCHWISE_CACHE", "").strip()
    if chosen.lower() in ("off", "0", "none", "false", "no"):
        return None
    if not chosen:
        from platformdirs import user_cache_dir

        chosen = user_cache_dir("notchwise", appauthor=False)
    return Path(os.path.expanduser(chosen))


def is_writable() -> bool:
    if folder := cache_folder():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            return os.access(folder, os.W_OK)
    return False


def size_limit() -> float:
    """In bytes."""
    text = os.environ.get("NOTCHWISE_CACHE_SIZE") or MEGABYTES
    with suppress(ValueError):
        if 0 < float(text) < 1e12:
            return 1e6 * float(text)
    raise InputError(Fault("NOTCHWISE_CACHE_SIZE", f"must be a number of megabytes, such as 500, not {text!r}"))


@dataclass(frozen=True, eq=False)
class Entry:
    """On disk: a checksum, one line of JSON, and the arrays' bytes. Nothing in it is ever run."""

    facts: dict[str, Any]
    arrays: Mapping[str, np.ndarray]


def read_entry(key: str) -> Entry | None:
    if (folder := cache_folder()) is None:
        return None
    path = folder / (key + SUFFIX)
    try:
        data = path.read_bytes()
        checksum, body = data[:_CHECKSUM], data[_CHECKSUM:]
        if checksum != _checksum(key, body):
            return None
        start = body.index(b"\n") + 1
        facts, layout = json.loads(body[:start])
        arrays = {}
        for name, kind, shape in layout:
            values = np.frombuffer(body, kind, count=math.prod(shape), offset=start)
            arrays[name] = values.reshape(shape).copy()
            start += values.nbytes
    except (OSError, ValueError):
        return None
    with suppress(OSError):
        os.utime(path)  # the least recently used go first
    return Entry(facts, arrays)


def write_entry(key: str, entry: Entry) -> None:
    """A full disk, a folder that cannot be written or too little memory for a copy costs only time."""
    if (folder := cache_folder()) is None:
        return
    limit = size_limit()
    layout = [(name, array.dtype.str, array.shape) for name, array in entry.arrays.items()]
    head = json.dumps([entry.facts, layout]).encode() + b"\n"
    with suppress(OSError, InputError, MemoryError):
        body = head + b"".join(array.tobytes() for array in entry.arrays.values())
        folder.mkdir(parents=True, exist_ok=True)
        with atomic(folder / (key + SUFFIX)) as scratch:
            scratch.write_bytes(_checksum(key, body) + body)
        # Keys are uniform, so this looks about once per fiftieth of the limit written, by whichever process.
        draw = int(key[:8], 16) / 16**8
        if draw < 50 * len(body) / limit:
            _trim(folder, 0.9 * limit)


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()


def _trim(folder: Path, room: float) -> None:
    found = []
    for path in folder.glob(f"*{'[0-9a-f]' * 40}*{SUFFIX}"):
        with suppress(OSError):
            status = path.stat()
            found.append((status.st_mtime, status.st_size, path))
    for _, size, path in sorted(found, reverse=True):
        room -= size
        if room < 0:
            path.unlink(missing_ok=True)
