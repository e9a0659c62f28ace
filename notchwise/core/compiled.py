"""Loops compiled by numba, with a cache on disk that can only ever cost time. Importing this module imports numba.

numba's own `cache=True` raises if no folder can be written, if the disk is full or if a file is cut short. Having no
checksum, it also runs damaged machine code. It offers no setting for any of that, so its cache classes are extended.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from notchwise.core.memory import require_memory
from notchwise.core.progress import stage

# numba maps about 270 MB, with LLVM and scipy's OpenBLAS. Short of that, the one aborts and the other hangs.
require_memory(300)

# ruff: noqa: E402
import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.event import Listener, register
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

COMPILING = "compiling the fast loops, which are kept for later runs"


def compiled(*, inline: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function on its first call, to run without the interpreter's lock.

    Parameters
    ----------
    inline : bool
        Whether compiled callers take in its body, which suits a small function in an inner loop.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        kernel: Any = numba.njit(nogil=True, inline="always" if inline else "never")(function)
        with suppress(RuntimeError, OSError):  # there is no folder to write to
            kernel._cache = _ForgivingCache(function)
        _compilations.kernels.append(kernel)
        return kernel

    return decorate


class _Compilations(Listener):
    """Makes a stage of each compilation of one of our kernels. Loading one from the cache is not such an event."""

    def __init__(self) -> None:
        self.kernels: list[Any] = []
        self._open: list[ExitStack] = []  # numba compiles on one thread at a time, and callees within their callers

    def on_start(self, event: Any) -> None:
        self._open.append(ExitStack())
        if event.data["dispatcher"] in self.kernels:
            self._open[-1].enter_context(stage(COMPILING))

    def on_end(self, event: Any) -> None:
        if self._open:  # it may have started before this module was imported
            self._open.pop().close()


_compilations = _Compilations()
register("numba:compile", _compilations)


class _CheckedCode(CompileResultCacheImpl):
    """Machine code with a checksum, which also covers what it was compiled from and for.

    numba writes its index before the code. If the disk fills between the two, the index names an older file.
    """

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        code = dumps(super().reduce(result))
        return self._checksum(code, result.codegen), code

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, code = payload
        if checksum != self._checksum(code, target_context.codegen()):
            return None
        return super().rebuild(target_context, pickle.loads(code))

    def _checksum(self, code: bytes, codegen: Any) -> bytes:
        origin = numba.__version__, self.locator.get_source_stamp(), codegen.magic_tuple()
        return hashlib.sha256(repr(origin).encode() + code).digest()


class _ForgivingCache(FunctionCache):
    """What cannot be loaded is compiled and saved again. What cannot be saved is compiled again next time."""

    _impl_class = _CheckedCode

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            result = super().load_overload(signature, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, since saving reads it too
            return None
        argument_types, _ = normalize_signature(signature)
        if result is None or tuple(result.signature.args) != tuple(argument_types):
            return None
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
