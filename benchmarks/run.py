"""A cold `notchwise run` with its report, and the wait for its summary, beside a cold `notchwise kt`.

Each run has an empty cache of solutions and an empty folder. Give another case file to time that one.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import best_of

COMMAND = [sys.executable, "-m", "notchwise"]
KT = [*COMMAND, "kt", "plate-notch", "--width", "25", "--depth", "5", "--radius", "1.5"]
CASE = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "examples" / "shaft.toml"
waits = []


def run(folder):
    out = Path(tempfile.mkdtemp(dir=folder))
    environment = os.environ | {"NOTCHWISE_CACHE": str(out / "cache")}
    start = time.perf_counter()
    with subprocess.Popen(
        [*COMMAND, "run", CASE, "--out", out], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    ) as command:
        command.stdout.readline()  # the summary is printed in one piece
        waits.append(time.perf_counter() - start)
        command.stdout.read()
    assert command.returncode == 0 and (out / "report.html").exists()
    assert "could not be made" not in (out / "result.json").read_text(encoding="utf-8")


with tempfile.TemporaryDirectory() as scratch:
    kt, whole = best_of(8, partial(subprocess.run, KT, check=True, capture_output=True), partial(run, scratch))
summary = min(waits)
print(f"notchwise kt {kt:.3f} s; run {CASE.name}: the summary after {summary:.3f} s, the report after {whole:.3f} s")
print(f"with its report: ratio {whole / kt:.2f} (target for the shaft: 4 or less)")
print(f"to its summary: ratio {summary / kt:.2f} (target for the shaft: 2 or less)")
