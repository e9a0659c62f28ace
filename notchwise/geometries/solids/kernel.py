"""OpenCASCADE and the mesher run in a helper process, since on an odd solid either may crash or hang."""

import atexit
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from notchwise.core.errors import NotchwiseError, SetupError, SolverError
from notchwise.core.gmsh_library import import_gmsh
from notchwise.core.helper_process import PATIENCE, HelperLate, HelperLost, Helpers, serve, within_limits
from notchwise.core.memory import lacks_memory
from notchwise.core.progress import stage

_T = TypeVar("_T")
_Question = tuple[Callable[..., Any], tuple[Any, ...], float]

SECONDS = 60.0  # of processor time, for one job
MEGABYTES = 4000

_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
}

_helpers = Helpers(__name__)
atexit.register(_helpers.stop)


class KernelError(SolverError):
    """The CAD kernel or the mesher failed or crashed."""


class KernelLate(KernelError):
    """The CAD kernel or the mesher did not finish."""


@stage("working on the solid's shape")
def in_kernel(job: Callable[..., _T], *arguments: object, seconds: float = SECONDS) -> _T:
    """`job(gmsh, *arguments)`, in a new Gmsh session where it can do no harm."""
    try:
        return _helpers.ask((job, arguments, seconds), PATIENCE * seconds)
    except HelperLate:
        raise KernelLate(f"the CAD kernel did not finish in {seconds:g} s") from None
    except HelperLost:
        raise KernelError("the CAD kernel crashed") from None


def _answer(question: _Question) -> bytes:
    with suppress(SetupError):  # the job reports it
        import_gmsh()  # so that it is imported only once
    return within_limits(lambda: _outcome(question), question[-1], MEGABYTES)


def _outcome(question: _Question) -> bytes:
    job, arguments, _ = question
    try:
        gmsh = import_gmsh()
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            return pickle.dumps(job(gmsh, *arguments), pickle.HIGHEST_PROTOCOL)
        finally:
            gmsh.finalize()
    except NotchwiseError as error:
        return pickle.dumps(error)
    except Exception as error:  # Gmsh raises nothing more specific
        return pickle.dumps(MemoryError() if lacks_memory(error) else KernelError(f"the CAD kernel failed: {error}"))


if __name__ == "__main__":
    from notchwise.geometries.solids import kernel  # under its own name, by which its errors are unpickled

    serve(kernel._answer)
