import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from served_page import FLAGS

from notchwise.core import progress

# Two test processes share two cores, and the threads of BLAS would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests, and the commands that they start, out of the user's cache of solutions."""
    os.environ["NOTCHWISE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def no_timed_progress(monkeypatch):
    """What a command prints must not depend on how busy the machine is."""
    monkeypatch.setattr(progress, "INTERVAL", 3600)


@pytest.fixture(scope="session")
def shared(request):
    """The folder of other people's data, which users do not have."""
    folder = request.config.rootpath.parent / "shared"
    if not (folder / "experiments").is_dir():
        pytest.skip("needs ../shared, which holds data that may not be redistributed")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Chromium, in which every name under .test is this machine."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("needs Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)
