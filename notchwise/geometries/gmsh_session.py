"""Gmsh keeps global state. This module lends it to one thread at a time, and leaves a caller's own session alone."""

import ctypes
import locale
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from notchwise.core.gmsh_library import SYSTEM_PACKAGES, import_gmsh

__all__ = ["OPTIONS", "SYSTEM_PACKAGES", "import_gmsh", "private_session"]

# The options that the mesh relies on. The others have Gmsh's defaults.
OPTIONS = {
    "General.Terminal": 0,
    "General.Verbosity": 1,  # errors only: above that, Gmsh also rates the mesh for its log
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.ScalingFactor": 1,
    "Geometry.Tolerance": 1e-14,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.LcIntegrationPrecision": 1,
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 3,
    "Mesh.SubdivisionAlgorithm": 0,
}

_lock = threading.Lock()


@contextmanager
def private_session() -> Iterator[Any]:
    """Yield the gmsh module, newly started with our options. Yield None if the caller has a session open."""
    gmsh = import_gmsh()
    with _lock:
        if gmsh.isInitialized():
            yield None
            return
        with _deferred_interrupt(), _started(gmsh):
            for name, value in OPTIONS.items():
                gmsh.option.setNumber(name, value)
            yield gmsh


@contextmanager
def _started(gmsh: Any) -> Iterator[None]:
    """Starting gmsh changes the locale, the environment, and makes a broken pipe kill the process. Undo all three."""
    # Unlike the signal module, the C functions work on any thread.
    get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    set_handler = ctypes.PYFUNCTYPE(None, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    broken_pipe = getattr(signal, "SIGPIPE", None)  # Windows has none
    handler = get_handler(broken_pipe) if broken_pipe else None
    language = locale.setlocale(locale.LC_ALL)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        if broken_pipe:
            set_handler(broken_pipe, handler)
        yield
    finally:
        gmsh.finalize()
        locale.setlocale(locale.LC_ALL, language)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


@contextmanager
def _deferred_interrupt() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends. In a callback, ctypes would print it and give Gmsh an arbitrary size."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _frame: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if heard:
            raise KeyboardInterrupt
