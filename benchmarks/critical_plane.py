"""`critical-plane` on two channels of 100,000 samples, over the same run at commit c9f00d0. The target is 0.2.

    python benchmarks/critical_plane.py [--life COMMIT] [--rounds N] [CASE ...]

Each version runs `notchwise.run` in a process of its own, on all cores, after a short history has loaded its compiled
loops. The time includes reading the history and solving the notch. It needs a clone with its history.

The strain criteria have been corrected since c9f00d0, by extra hardening and by giving a steady torque no credit.
So the life that must hold within 1 % is that of `--life`, by default f80051c, which counts every plane in full.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

ROOT = Path(__file__).resolve().parents[1]
BASELINE, FULL_SEARCH = "c9f00d0", "f80051c"
SAMPLES = 100_000
GROOVE = {"shape": "bar-groove", "diameter": 30, "depth": 5, "radius": 2}
FINDLEY = {"coefficient": 1996, "exponent": -0.147, "normal_sensitivity": 0.3}

# The criterion, the band of the noise, the correlation of the channels, and their means in MPa.
CASES = {
    "fatemi-socie": ("fatemi-socie", "broad", 0.0, (0, 0)),
    "findley": ("findley", "broad", 0.0, (0, 0)),
    "swt": ("swt", "broad", 0.0, (0, 0)),
    "fatemi-socie-correlated-means": ("fatemi-socie", "broad", 0.8, (60, 30)),
    "fatemi-socie-narrow": ("fatemi-socie", "narrow", 0.0, (0, 0)),
    "findley-narrow-correlated": ("findley", "narrow", 0.8, (0, 0)),
    "swt-narrow": ("swt", "narrow", 0.0, (0, 0)),
}

TIMED = """
import json, sys, time
import notchwise

short, long = json.loads(sys.argv[1])
notchwise.run(short)
wall, processor = time.perf_counter(), time.process_time()
life = notchwise.run(long)["life"]["critical-plane"]["blocks"]
print(json.dumps([time.perf_counter() - wall, time.process_time() - processor, life]))
"""


def channels(band, correlation, means):
    """Gaussian tension and torsion, MPa. The narrow band has about 20 samples in a cycle."""
    noise = np.random.default_rng(0).normal(size=(SAMPLES, 2))
    if band == "narrow":
        noise = sosfilt(butter(2, [0.08, 0.12], "bandpass", output="sos"), noise, axis=0)
    noise /= noise.std(axis=0)
    noise[:, 1] = correlation * noise[:, 0] + np.sqrt(1 - correlation**2) * noise[:, 1]
    return noise * [90, 55] + means


def case(criterion, history, file):
    np.savetxt(file, history, fmt="%.4f", delimiter=",", header="tension,torsion", comments="")
    loads = {load: {"history": str(file), "column": load, "unit": "MPa"} for load in ("tension", "torsion")}
    constants = {"critical_plane": {"findley": FINDLEY}} if criterion == "findley" else {}
    return {
        "geometry": GROOVE,
        "material": {"name": "34CrNiMo6", **constants},
        "load": {"section": "net", **loads},
        "analysis": {"methods": ["critical-plane"], "criterion": criterion},
    }


def export(commit, folder):
    archive = subprocess.run(["git", "archive", commit, "notchwise"], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def timed(tree, cases):
    """Wall time, processor time and life."""
    command = [sys.executable, "-P", "-c", TIMED, json.dumps(cases)]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def compare(name, rounds, baseline, reference, folder):
    criterion, *signal = CASES[name]
    history = channels(*signal)
    cases = [case(criterion, history[:300], folder / "short.csv"), case(criterion, history, folder / "long.csv")]
    runs = [(timed(baseline, cases), timed(ROOT, cases)) for _ in range(rounds)]
    (wall_then, processor_then, life_then), (wall, processor, life) = (min(each) for each in zip(*runs, strict=True))
    expected = life_then if reference == baseline else timed(reference, cases)[2]
    print(
        f"{name}: {wall:.2f} s over {wall_then:.1f} s = {wall / wall_then:.2f} "
        f"(processor time {processor:.2f} s over {processor_then:.1f} s); {life:.5g} blocks, "
        f"{life / expected - 1:+.2%} from {expected:.5g} at {reference.name}; {life_then:.5g} at {BASELINE}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; all unless given")
    parser.add_argument("--life", default=FULL_SEARCH, metavar="COMMIT", help="whose life is the reference")
    parser.add_argument("--rounds", type=int, default=1, help="of which the shortest time is taken")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no case is named {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        trees = export(BASELINE, folder), export(arguments.life, folder)
        for name in arguments.cases or CASES:
            compare(name, arguments.rounds, *trees, folder)
