"""The page in Chromium, as a user drives it. Its numbers are compared with those of the command line."""

import functools
import http.server
import json
import re
import socket
import subprocess
import sys
import threading
import time
import tomllib

import ezdxf
import numpy as np
import pytest
from click.testing import CliRunner
from served_page import served

import notchwise
from notchwise.cli.app import app

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

MARKUP = "<img src=x onerror=alert(1)><b>{{ 7*7 }}</b>"
SECRET = "stress [MPa]\n0\n123.456\n0\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "secret.csv").write_text(SECRET)
    with served(folder, {"NOTCHWISE_CACHE": str(folder / "cache")}, UPLOAD_BYTES=200_000) as server:
        yield server


@pytest.fixture
def page(browser, server):
    """An empty page. It must end with no error, no dialog, and no request to any other place."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: "status of 4" in line.text or faults.append(line.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith((server.url, "blob:")) or faults.append(request.url))
    page.goto(server.url)
    expect(page.locator("[data-shape=plate-hole]")).to_be_visible()
    yield page
    page.close()
    assert not faults


def field(page, key):
    return page.locator(f'[name="{key}"]')


def fill(page, **tables):
    for table, keys in tables.items():
        for key, text in keys.items():
            control = field(page, f"{table}.{key}")
            control.evaluate("node => { while (node = node.parentElement.closest('details')) node.open = true }")
            is_choice = control.evaluate("node => node.tagName") == "SELECT"
            (control.select_option if is_choice else control.fill)(str(text))


def fresh(page, panel="answer"):
    expect(page.locator(f"#{panel}")).to_have_attribute("data-state", "fresh")
    return page.locator(f"#{panel}")


def cards(page):
    return dict(card.split("\n")[:2] for card in fresh(page).locator(".card").all_inner_texts())


def drop(page, name, data, onto="body"):
    script = """([name, bytes]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], name));
        return transfer;
    }"""
    transfer = page.evaluate_handle(script, [name, list(data if isinstance(data, bytes) else data.encode())])
    page.dispatch_event(onto, "drop", {"dataTransfer": transfer})


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def kt_by_command(words, load="tension"):
    printed = CliRunner().invoke(app, ["kt", *words.split(), "--json"]).stdout
    return f"{json.loads(printed)['kt'][load]['net']:#.4g}"


def test_the_whole_job_gives_the_numbers_of_the_command_line(page, server, tmp_path):
    expect(page.locator("[data-shape=bar-shoulder] svg.overview")).to_be_visible()
    page.click("[data-shape=bar-shoulder]")
    fill(page, geometry={"diameter": "4.5 cm", "radius": 1.5})
    assert cards(page)["Kt, torsion, net"] == kt_by_command(
        "bar-shoulder --diameter 45 --depth 5 --radius 1.5", "torsion"
    )
    assert "R1.5" in fresh(page, "sketch").inner_text()
    loads = {"bending.amplitude": 700, "bending.unit": "N*m", "torsion.mean": 400, "torsion.unit": "N*m"}
    fill(page, material={"name": "42CrMo4"}, surface={"finish": "turned"}, load=loads, report={"part": MARKUP})
    shown = cards(page)
    for panel in ("close_up", "profile", "chart", "whole"):
        expect(fresh(page, panel).locator("svg, img")).to_be_visible()
    warnings = fresh(page).locator("li").all_inner_texts()

    case = download(page, "Download the case", tmp_path)
    assert tomllib.loads(case.read_text(encoding="utf-8"))["load"]["torsion"] == {"mean": 400, "unit": "N*m"}
    result = json.loads(CliRunner().invoke(app, ["run", str(case), "--json", "--out", str(tmp_path / "out")]).stdout)
    assert float(shown["Life"].removesuffix(" cycles").replace(",", "")) == float(f"{result['answer']['cycles']:.3g}")
    assert 0 <= result["safety"]["fatigue"]["factor"] - float(shown["Safety factor, fatigue"]) < 0.01
    assert shown["Kt, bending, net"] == f"{result['kt']['bending']['net']:.3f}"
    assert warnings and sorted(warnings) == sorted(result["warnings"])

    def without_pictures(report):
        return re.sub(r"base64,[^\"]*", "", report.read_text(encoding="utf-8")).replace("From case.toml", "As given")

    report = download(page, "Download the report", tmp_path)
    assert without_pictures(report) == without_pictures(tmp_path / "out" / "report.html")
    assert report.read_text(encoding="utf-8").count("<img alt") > 3

    page.evaluate("sessionStorage.clear()")
    page.reload()
    expect(page.locator("[data-shape=lug]")).to_be_visible()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open a file").click()
    chooser.value.set_files(case)
    expect(field(page, "report.part")).to_have_value(MARKUP)
    assert cards(page) == shown


@pytest.mark.slow
def test_kt_and_its_chart_follow_a_slider_by_mouse_and_by_keyboard(page):
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")  # the first shape
    slider = page.get_by_label("Drag Radius")
    expect(slider).to_be_visible()
    for key in ["Tab"] * 3 + ["ArrowRight"] * 3:
        page.keyboard.press(key)
    stepped = float(field(page, "geometry.radius").input_value())
    assert 4 < stepped < 4.4
    assert cards(page)["Kt, tension, net"] == kt_by_command(f"plate-hole --width 25 --radius {stepped}")

    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 20, box["y"], steps=8)
    dragged = field(page, "geometry.radius").input_value()
    assert 10 < float(dragged) < 12.5  # short of the plate's edge
    assert cards(page)["Kt, tension, net"] == kt_by_command(f"plate-hole --width 25 --radius {dragged}")
    page.mouse.up()
    kt, _, radius = fresh(page, "chart").locator("circle").nth(2).text_content().split()
    assert kt == kt_by_command(f"plate-hole --width 25 --radius {radius}")

    fill(page, geometry={"width": "2 in"})
    expect(fresh(page, "chart").locator("h3")).to_have_text("Kt against width")
    expect(page.locator("#chart .mark + text")).to_have_text("50.8")


@pytest.mark.slow
def test_a_bad_dimension_is_named_beside_its_field_and_the_last_result_stays(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.click("[data-shape=plate-notch]")
    good = cards(page)
    expect(page.locator("#glance")).to_contain_text(good["Kt, tension, net"])
    fresh(page, "chart")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for text, fault in (("30", "make it less than 25"), ("1,5", "comma"), (MARKUP, MARKUP[:20]), ("", "missing")):
        fill(page, geometry={"depth": text})
        expect(page.locator('[data-key="geometry.depth"] .fault')).to_contain_text(fault)
        expect(field(page, "geometry.depth")).to_have_attribute("aria-invalid", "true")
        expect(page.locator("#answer")).to_have_attribute("data-state", "stale")
        expect(page.locator("#answer .out-of-date")).to_be_visible()
        expect(page.locator("#answer")).to_contain_text(good["Kt, tension, net"])
        expect(page.locator("#glance")).to_have_text("Kt is out of date")
    fill(page, geometry={"depth": 4})
    assert cards(page) != good
    expect(page.locator('[data-key="geometry.depth"] .fault')).to_be_empty()


@pytest.mark.slow
def test_a_late_reply_never_replaces_a_newer_one(page):
    page.click("[data-shape=plate-hole]")
    fresh(page)
    # This reply is held back for as long as the test likes, and does not hear that it was aborted.
    page.evaluate("""() => {
        const real = window.fetch;
        window.fetch = async (path, { body }) => {
            window.fetch = real;
            const text = await (await real(path, { method: "POST", body })).text();
            await new Promise((resolve) => (window.release = resolve));
            return new Response(text);
        };
    }""")
    fill(page, geometry={"radius": 2})
    fill(page, geometry={"radius": 7})
    newer = cards(page)
    assert newer["Kt, tension, net"] == kt_by_command("plate-hole --width 25 --radius 7")
    page.evaluate("""async () => {
        while (!window.release) await new Promise((resolve) => setTimeout(resolve, 50));
        window.release();
        await new Promise((resolve) => setTimeout(resolve, 200));
    }""")
    assert page.locator("#answer").get_attribute("data-state") == "fresh"
    assert cards(page) == newer


@pytest.mark.slow
def test_a_drawing_and_a_history_can_be_dropped_in(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(-60, -12.5), (60, -12.5), (60, 12.5), (-60, 12.5)], close=True)
    drawing.modelspace().add_circle((0, 0), 4)
    drawing.saveas("plate.dxf")
    np.savetxt("run 1.csv", 150 * np.sin(np.arange(200)) ** 3, header="stress [MPa]", comments="")

    drop(page, "plate.dxf", (tmp_path / "plate.dxf").read_bytes())
    expect(page.locator('[data-key="geometry.model"] .fault')).to_contain_text("missing")
    fill(page, geometry={"model": "plane-stress"}, load={"section": "net"}, material={"name": "Man-Ten hot rolled"})
    by_name = float(kt_by_command("plate-hole --width 25 --radius 4"))
    assert float(cards(page)["Kt, tension, net"]) == pytest.approx(by_name, rel=2e-3)
    drop(page, "run 1.csv", (tmp_path / "run 1.csv").read_bytes())
    page.get_by_role("dialog").get_by_role("button", name="Tension").click()
    expect(field(page, "load.tension.history")).to_have_value("run 1.csv")
    field(page, "safety").uncheck()
    blocks = float(cards(page)["Life"].removesuffix(" blocks").replace(",", ""))
    assert blocks == float(f"{notchwise.run(download(page, 'Download the case', tmp_path)).answer.blocks:.3g}")


@pytest.mark.slow
def test_a_dropped_file_changes_only_its_own_load_and_inherits_nothing(page, tmp_path):
    def loads():
        return tomllib.loads(download(page, "Download the case", tmp_path).read_text(encoding="utf-8"))["load"]

    def drop_on(load, name, text, shown=None, way="history"):
        drop(page, name, text, f"#load-{load}")
        expect(field(page, f"load.{load}.{way}")).to_have_value(shown or name)
        expect(field(page, f"load.{load}.{way}")).to_be_focused()

    page.click("[data-shape=known-kt]")
    fill(page, load={"tension.amplitude": 9, "tension.unit": "ksi"})
    drop_on("tension", "a.csv", "1\n2\n")
    drop_on("bending", "a.csv", "1\n2\n")  # a second channel of the same file
    assert loads() == {"tension": {"history": "a.csv"}, "bending": {"history": "a.csv"}}

    fill(page, load={"tension.unit": "kN", "tension.scale": 2})
    drop_on("bending", "a.csv", "3\n4\n", "a (2).csv")
    assert loads() == {"tension": {"history": "a.csv", "unit": "kN", "scale": 2}, "bending": {"history": "a (2).csv"}}
    drop_on("tension", "b.csv", "5\n6\n")
    page.select_option("[id='way-load.bending']", "blocks")
    drop_on("bending", "c.csv", "amplitude,count\n5,6\n", way="blocks")
    assert loads() == {"tension": {"history": "b.csv"}, "bending": {"blocks": "c.csv"}}

    drop(page, "b.csv", "7\n8\n")  # it may be meant for another load, so the page asks
    page.get_by_role("dialog").get_by_role("button", name="None").click()
    page.select_option("[id='way-load.tension']", "constant")
    assert loads()["tension"] == {"amplitude": 9, "unit": "ksi"}


@pytest.mark.slow
def test_a_cancelled_solid_stops_and_leaves_the_last_result(page, server):
    page.click("[data-shape=plate-hole]")
    good = cards(page)
    fresh(page, "whole")
    solutions = set(server.temporary.parent.glob("cache/*"))
    page.get_by_role("button", name="Change the shape").click()
    page.click("[data-shape=bar-keyway]")
    expect(page.locator("#status")).to_contain_text("Solving: ")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#answer")).to_have_attribute("data-state", "stale")
    expect(page.locator("#answer")).to_contain_text(good["Kt, tension, net"])
    expect(page.locator("#progress")).to_be_hidden()
    while list(server.temporary.glob("*/*/request.json")):
        time.sleep(0.1)
    assert set(server.temporary.parent.glob("cache/*")) == solutions  # had it run to its end, there would be one more

    page.get_by_role("button", name="Change the shape").click()
    page.click("[data-shape=plate-hole]")
    fill(page, geometry={"radius": 5})
    assert cards(page)["Kt, tension, net"] == kt_by_command("plate-hole --width 25 --radius 5")


@pytest.mark.slow
def test_no_path_in_a_case_is_read(page, server):
    secret = server.temporary.parent / "secret.csv"
    case = f"geometry = {{ shape = 'known-kt', kt = 2 }}\nload.tension.history = '{secret}'\n"
    drop(page, "case.toml", case)
    for name in (str(secret), "secret.csv", "../../../../secret.csv"):
        fill(page, load={"tension.history": name})
        expect(page.locator('[data-key="load.tension.history"] .fault')).to_contain_text(f"{name} is not here")
    drop(page, "secret.csv", SECRET)  # the user's own copy stands in for that name
    assert cards(page)["Kt, tension, gross"] == "2.000"
    for path in ("/secret.csv", "/../secret.csv", "/%2e%2e/server.py", f"/{secret}"):
        assert page.evaluate("async path => (await fetch(path)).status", server.url + path[1:]) == 404


@pytest.mark.slow
def test_a_users_text_stays_text(page):
    name = MARKUP.replace("/", "")
    case = (
        f"name = '{MARKUP}'\n[geometry]\nshape = 'known-kt'\nkt = 2\n[material]\nname = '{MARKUP}'\nsource = 'mine'\n"
    )
    drop(page, f"{name}.toml", case)
    expect(fresh(page)).to_contain_text(f"material: {MARKUP}")
    drop(page, f"{name}.toml", f"['{MARKUP}'")
    expect(page.locator("#notice")).to_contain_text(MARKUP)
    drop(page, "case.toml", f"'{MARKUP}' = 1\n{case}")
    expect(page.locator("#faults")).to_contain_text(f"{MARKUP}: unknown key")
    assert page.locator("b, img[src=x]").count() == 0


@pytest.mark.slow
def test_a_large_upload_is_refused(page, server):
    page.click("[data-shape=plate-hole]")
    drop(page, "long.csv", b"1\n" * 100_001)
    expect(page.locator("#notice")).to_have_text(re.compile("long.csv: is over the page's limit of 0.2 MB"))
    assert server.request("/upload", iter([b"1\n" * 100_001]))[0] == 413  # with no length stated
    assert all(file.stat().st_size <= 200_000 for file in server.temporary.glob("*/*"))
    assert server.request("/job", b" " * 2_000_001)[0] == 413
    assert server.request("/job", b'{"job": "answer", "folder": "/"}')[0] == 400


@pytest.mark.slow
def test_other_hosts_and_origins_are_refused(browser, server, tmp_path):
    page = browser.new_page()
    assert page.goto(f"http://other.test:{server.port}/").status == 403
    assert page.goto(f"http://localhost:{server.port}/").status == 200

    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other_site:
        threading.Thread(target=other_site.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other_site.server_port}/")
        for path in ("job", "upload"):
            with page.expect_navigation() as sent:
                page.set_content(f'<form method="post" action="{server.url}{path}"><button>Send</button></form>')
                page.click("button")
            assert sent.value.status == 403
            page.goto(f"http://127.0.0.1:{other_site.server_port}/")
        other_site.shutdown()
    page.close()
    assert server.request("/upload", b"1", Origin="null")[0] == 403
    assert server.request("/main.js", **{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"})[0] == 403


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux answers on all of 127.0.0.0/8")
@pytest.mark.slow
def test_it_listens_on_one_loopback_address_and_names_a_port_in_use(server):
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", server.port))
    words = [sys.executable, "-m", "notchwise", "serve", "--no-browser", "--port", str(server.port)]
    second = subprocess.run(words, capture_output=True, text=True)
    assert (second.returncode, second.stderr) == (
        2,
        f"error: --port: {server.port} is in use; choose another, or leave it out\n",
    )


@pytest.mark.slow
def test_the_work_of_a_request_is_limited_and_stopping_leaves_nothing(browser, tmp_path):
    with served(tmp_path, {"NOTCHWISE_CACHE": "off"}, WORKERS=1, OPEN_JOBS=1, JOB_SECONDS=1.0) as server:
        server.job(job="case-file")  # until the worker is ready
        page = browser.new_page()
        page.add_init_script("""sessionStorage.case ??= JSON.stringify({
            fields: { "geometry.shape": "bar-keyway", "geometry.diameter": "30", "geometry.radius": "0.2" } })""")
        page.goto(server.url)
        expect(page.locator("#faults")).to_contain_text("too many jobs waiting")
        while list(server.temporary.glob("*/*/request.json")):
            time.sleep(0.1)
        fill(page, analysis={"memory_limit": 64})
        expect(page.locator('[data-key="analysis.memory_limit"] .fault')).to_contain_text("limit of 4 GB")
        fill(page, analysis={"memory_limit": ""})
        expect(page.locator("#faults")).to_contain_text("takes over the page's limit of 1 s")
        server.request("/upload", b"1")
    assert server.process.returncode == 130 and not list(server.temporary.glob("notchwise-page-*"))
    fill(page, geometry={"radius": 0.3})
    expect(page.locator("#faults")).to_contain_text("the server does not answer")
    page.close()
