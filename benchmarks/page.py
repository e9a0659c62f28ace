"""From a new radius in the page's form to its Kt on the screen, beside the solve itself.

It needs Chromium on PATH. Every radius is new, so nothing comes from a cache. The page's clock starts at the input
event and stops after the frame that shows the answer.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from notchwise.geometries import shape_from
from notchwise.solvers.refinement import refine

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from served_page import FLAGS, served

PLATES = {
    "plate-hole": {"width": 25, "radius": 4},
    "plate-notch": {"width": 25, "depth": 5, "radius": 1.5},
    "plate-fillet": {"width": 30, "depth": 5, "radius": 2},
}
CHANGE = """radius => new Promise((resolve) => {
    const field = document.querySelector("[name='geometry.radius']");
    const answer = document.getElementById("answer");
    const watcher = new MutationObserver(() => {
        if (answer.dataset.state !== "fresh") return;
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    const start = performance.now();
    field.value = radius;
    field.dispatchEvent(new Event("input"));
    watcher.observe(answer, { childList: true });
})"""

with (
    tempfile.TemporaryDirectory() as folder,
    served(folder, {"NOTCHWISE_CACHE": f"{folder}/cache"}) as server,
    sync_playwright() as playwright,
):
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    for name, dimensions in PLATES.items():
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.goto(server.url)
        page.click(f"[data-shape={name}]")
        on_screen, solves = [], []
        for step in range(1, 16):
            page.wait_for_selector("#whole[data-state=fresh]")
            radius = round(dimensions["radius"] * (1 + 0.0137 * step), 4)
            shape = shape_from({"shape": name, **dimensions, "radius": radius})
            start = time.perf_counter()
            refine(shape.unit())
            solves.append(1e3 * (time.perf_counter() - start))
            on_screen.append(page.evaluate(CHANGE, radius))
        shown, solve = statistics.median(on_screen), statistics.median(solves)
        print(
            f"{name:13} shown in {shown:.0f} ms, solved in {solve:.0f}: ratio {shown / solve:.1f} (target: 5 or less)"
        )
        page.close()
