"""The reference cases, and the page that shows them."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from notchwise import validation
from notchwise.cli.app import app
from notchwise.validation.check import Check

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


@pytest.mark.slow
@pytest.mark.parametrize("group", validation.GROUPS)
def test_every_reference_value_holds_and_is_on_the_page(group):
    checks, page = list(validation.GROUPS[group]()), PAGE.read_text(encoding="utf-8")
    assert checks
    assert [check for check in checks if not check.passed] == []
    assert [check.case for check in checks if "| {} | {} | {} |".format(*check.cells()[:3]) not in page] == []


@pytest.mark.parametrize(("ours", "code"), [(2.001, 0), (2.1, 1), (float("nan"), 1)])
def test_a_miss_exits_with_1(monkeypatch, ours, code):
    monkeypatch.setattr(validation, "GROUPS", {"Mock": lambda: [Check("a case", "a book", 2.0, ours, 0.01)]})
    result = CliRunner().invoke(app, ["validate"])
    assert result.exit_code == code
    assert "a book" in result.stdout and ("MISS" in result.stdout) == bool(code)
    assert json.loads(CliRunner().invoke(app, ["validate", "--json"]).stdout)["missed"] == code
