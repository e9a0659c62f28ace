"""The manual's commands and code run, and print what it shows. So does every example."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from served_page import served

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
NUMBER = r"-?\d[\d,]*\.?\d*"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.S | re.M)


def shell(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONUTF8": "1"}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, encoding="utf-8", **streams)
    assert done.returncode == 0, done.stdout
    assert "could not be made" not in done.stdout and "Warning:" not in done.stdout
    return re.sub(r"^(\.\.\. .*|\d+/\d+ cases)\n", "", done.stdout, flags=re.M)  # without the progress


def figures(text):
    """Its words and its numbers, without the error estimates, which depend on Gmsh's version."""
    text = re.sub(rf"{NUMBER} %", "", text)
    return re.sub(NUMBER, "#", text).split(), [float(x.replace(",", "")) for x in re.findall(NUMBER, text)]


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("*-results"))
    return tmp_path


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=pytest.mark.examples) if page == "tutorials.md" else page
        for page in PAGES
        if blocks(page, "console")
    ],
)
def test_commands_print_what_the_page_shows(page, clone):
    for name, text in re.findall(r"<!-- file: (\S+) -->\n```\w+\n(.*?)```", PAGES[page], re.S):
        if not (clone / name).exists():
            (clone / name).write_text(text, encoding="utf-8")
        assert (clone / name).read_text(encoding="utf-8") == text
    for session in blocks(page, "console"):
        for command, _, shown in (step.partition("\n") for step in re.split(r"^\$ ", session, flags=re.M)[1:]):
            printed = shell(command, clone).replace("\\", "/")
            if shown:
                assert figures(printed)[0] == figures(shown)[0]
                assert figures(printed)[1] == pytest.approx(figures(shown)[1], rel=0.015, abs=0.015)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_code_runs(page, clone):
    (clone / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    shell("python page.py", clone)


@pytest.mark.parametrize("page", PAGES)
def test_toml_parses_and_links_lead_somewhere(page):
    for text in blocks(page, "toml"):
        assert tomllib.loads(text)
    folder = ROOT if page == "README.md" else ROOT / "docs"
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"```.*?```", "", PAGES[page], flags=re.S)
    ):
        assert (folder / target).exists()
        headings = re.findall(r"^#+ (.*)", PAGES[Path(target).name or page], re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


STUDIES = {"kt-chart", "kt-handbook", "gradient-factors", "liu-table-2"}
EXAMPLES = [path.name for path in sorted(ROOT.glob("examples/*.*")) if path.suffix in (".py", ".toml")]


@pytest.mark.examples
@pytest.mark.parametrize(
    "name",
    [name for name in EXAMPLES if not any(f"examples/{name}\n" in "".join(blocks(page, "console")) for page in PAGES)],
)
def test_the_other_examples_run(name, clone):
    study = Path(name).stem in STUDIES
    printed = shell(
        f"{'python' if name.endswith('.py') else 'notchwise study' if study else 'notchwise run'} examples/{name}",
        clone,
    )
    assert list(clone.glob("*-results/**/*.png"))
    assert not study or " 0 failed" in printed


@pytest.mark.examples
def test_the_installed_page_has_its_files_and_answers(tmp_path):
    with served(tmp_path) as server:
        for file in [*(ROOT / "notchwise/web/static").iterdir(), Path("report.css")]:
            assert server.request(f"/{file.name}")[0] == 200
        fields = {"geometry.shape": "plate-hole", "geometry.width": "1000", "geometry.radius": "1"}
        reply = server.job(job="answer", fields=fields)
    assert "<strong>3.000</strong>" in reply["answer"]  # Kirsch
    assert "<img" in reply["whole"] and "faults" not in reply
