"""The page in Chromium, as a user meets it. The command line gives the numbers to expect."""

import tomllib
import zipfile
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from slfem.sheets.grid import MAX_BYTES
from tests.app.conftest import PATIENCE
from tests.app.samples import CORES, PLAIN, PLAN, SURVEY, WALL
from tests.support import call

pytestmark = pytest.mark.browser
expect.set_options(timeout=1000 * PATIENCE)
FULL = "#verdict:is(.passes, .fails, .undecided)"
DEPTH = "[id='slider-repair.removal_depth']"
MARKUP = "<img src=x onerror=window.ran=1><b>%{x}</b>&amp;"


def drop(page, name, text):
    script = """([name, text]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(script, [name, text])
    settle(page)


def paste(page, text):
    script = """(text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    page.evaluate(script, text)
    settle(page)


def settle(page):
    page.wait_for_selector("body[data-revision]:not([data-revision=''])")


def field(page, key):
    return page.locator(f"#form [name='{key}']")


def fill(page, key, text):
    field(page, key).fill(text)
    field(page, key).press("Enter")
    settle(page)


def unfold(page, table):
    page.click(f"[data-table='{table}'] > summary")


def downloaded(page, button, folder):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder)
    return path


def plotted(page, selector):
    """The x and the y of each line that is drawn."""
    page.wait_for_selector(f"{selector} svg")
    return page.eval_on_selector(selector, "plot => plot.data.map(line => [line.x, line.y])")


def verdict(page):
    return page.locator(f"{FULL} p").text_content()


def test_from_a_sheet_to_a_depth_to_a_saved_case_that_the_command_line_repeats(page, tmp_path):
    drop(page, "lab.csv", CORES)
    assert plotted(page, ".sheet .plot") == [
        [[5, 15, 25, 35, 45, 55], [2, 2.4, 1.6, 0.8, 0.35, 0.15]]
    ]
    expect(field(page, "concrete.cover")).to_have_attribute("aria-invalid", "true")
    unfold(page, "analysis")
    for key, text in {
        "analysis.samples": "2048",
        "concrete.age": "40",
        "concrete.cover": "60",
    }.items():
        fill(page, key, text)
    page.click(".field:has([name='concrete.cover']) > .scatter > summary")
    fill(page, "concrete.cover.sd", "6")
    field(page, "concrete.cement").select_option("CEM III/A")
    field(page, "exposure.class").select_option("XS3")
    fill(page, "exposure.temperature", "10")

    page.click("#tab-removal")
    page.click("#find-depth")
    found = verdict(page)
    downloaded(page, "#save", tmp_path / "before")
    removal = call("removal", tmp_path / "before" / "lab.toml", "--json").json
    assert found == removal["verdict"]

    page.click("#use-depth")
    expect(page.locator(DEPTH)).to_have_value(str(removal["recommended"]["depth"]))
    shown = verdict(page)
    downloaded(page, "#save", tmp_path)
    run = call("run", tmp_path / "lab.toml", "--json").json
    assert run["inputs"]["repair"]["thickness"]["mean"] == removal["recommended"]["thickness"]
    assert shown == run["verdict"]
    curve = run["reliability"]["fe"]["curve"]
    assert plotted(page, "#plot-beta")[0] == [curve["times"], curve["beta"]]
    assert page.locator("#warnings li").all_text_contents() == [
        w["message"] for w in run["warnings"]
    ]
    assert page.locator("#verdict.passes").count() == run["passed"]
    report = downloaded(page, "#report", tmp_path).read_text("utf-8")
    assert f"{run['reliability']['fe']['beta']:.2f}" in report


def test_a_slider_gives_an_estimate_and_then_the_verdict_and_a_reload_loses_neither(page):
    drop(page, "wall.toml", WALL)
    page.wait_for_selector("#verdict.fails")
    page.evaluate("""() => {
      window.seen = [];
      const box = document.getElementById("verdict");
      const observer = new MutationObserver(() => seen.push([box.className, box.textContent]));
      observer.observe(box, { childList: true });
    }""")
    page.locator("[id='slider-repair.thickness']").fill("60")
    page.wait_for_selector("#verdict.passes")
    seen = dict(page.evaluate("seen"))
    assert list(seen) == ["stale", "estimate", "passes"]
    assert "95 % interval" in seen["estimate"]

    early = plotted(page, "#plot-profile")[1]
    page.locator("#time").fill("140")
    expect(page.locator("#plot-profile .legend")).to_contain_text("after 140 years")
    assert sum(plotted(page, "#plot-profile")[1][1]) > sum(early[1])

    before = verdict(page)
    page.click("#tab-text")
    page.fill("#text", "# not applied yet")
    field(page, "title").fill("Typed, and not left")
    page.reload()
    expect(field(page, "title")).to_have_value("Typed, and not left")
    expect(field(page, "repair.thickness")).to_have_value("60")
    expect(page.locator("#text")).to_have_value("# not applied yet")
    assert verdict(page) == before


def test_a_late_answer_does_not_replace_a_newer_one(page, client):
    drop(page, "wall.toml", WALL)
    page.wait_for_selector(FULL)
    old = client.view("estimate")
    page.locator(DEPTH).fill("30")
    settle(page)
    newest = str(client.view("draft")["revision"])
    expect(page.locator("#plot-beta")).to_have_attribute("data-revision", newest)
    page.route("**/api/views/estimate", lambda route: route.fulfill(json=old))
    with page.expect_response("**/api/views/estimate") as late:
        page.locator(DEPTH).fill("31")
    late.value.finished()
    kept = page.evaluate("""async () => {
      await new Promise((resolve) => setTimeout(resolve, 200));
      return (await import("./static/state.js")).state.estimate.revision;
    }""")
    assert str(kept) == newest
    expect(page.locator("#verdict")).to_have_class("stale")


def test_a_bad_value_is_marked_and_the_last_result_stays_as_out_of_date(page):
    drop(page, "wall.toml", WALL)
    good, curve = verdict(page), plotted(page, "#plot-beta")
    fill(page, "concrete.cover", "0.06")
    expect(field(page, "concrete.cover")).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".field:has([name='concrete.cover']) > .problem")).to_contain_text("0.06")
    expect(page.locator("#verdict.stale")).to_have_text(f"Out of date{good}")
    assert plotted(page, "#plot-beta.stale") == curve
    expect(page.locator("#report")).to_be_disabled()
    page.click("#undo")
    expect(field(page, "concrete.cover")).to_have_value("60")
    assert verdict(page) == good


def test_what_is_unclear_in_a_pasted_sheet_is_asked_and_a_bad_sheet_is_refused(page):
    drop(page, "wall.toml", WALL)
    paste(page, "Depth\tChloride (% of binder)\n0,5\t2,1\n1,5\t1,4\n2,5\t0,6\n")
    expect(page.locator(".sheet .question")).to_contain_text("Unit of depth")
    page.select_option("#sheets [name='residual.depth_unit']", "cm")
    assert plotted(page, ".sheet .plot") == [[[5, 15, 25], [2.1, 1.4, 0.6]]]
    expect(page.locator(".sheet .notes")).to_contain_text("decimal commas")

    drop(page, "bad.csv", CORES.replace("1.6", "lots"))
    expect(page.locator(".sheet .question")).to_contain_text('"lots" is not a number')
    expect(page.locator(".sheet .plot")).to_be_hidden()
    expect(page.locator("#report")).to_be_disabled()


def test_a_name_that_holds_markup_stays_text(page):
    drop(page, "wall.toml", WALL)
    fill(page, "title", MARKUP)
    rows = [f"{MARKUP},{row}".replace(",", "\t") for row in CORES.splitlines()[1:]]
    drop(page, "a&amp;b.csv", "\n".join(["Core\tDepth (mm)\tChloride (% of binder)", *rows]))
    expect(page.locator(".sheet .legendtext")).to_have_text(MARKUP)
    expect(page.locator(".sheet h2")).to_contain_text("a&amp;b.csv")
    fill(page, "concrete.age", MARKUP)
    page.click("#tab-result")
    expect(page.locator("#problems")).to_contain_text(MARKUP)
    expect(field(page, "title")).to_have_value(MARKUP)
    assert page.locator("img, b").count() == 0
    assert page.evaluate("window.ran") is None


def test_a_plan_is_edited_computed_and_saved_with_its_sheets(page, tmp_path):
    (tmp_path / "deck.toml").write_text(PLAN)
    page.set_input_files("#chooser", [*SURVEY, tmp_path / "deck.toml"])
    expect(page.locator("#notice")).to_contain_text(SURVEY[-1].name)
    unfold(page, "option[2]")
    fill(page, "option[2].name", MARKUP)
    fill(page, "option[2].diffusion_coefficient", "3")
    expect(field(page, "option[2].diffusion_coefficient")).to_have_attribute("aria-invalid", "true")
    fill(page, "option[2].diffusion_coefficient", "1e-12")
    page.click("#make-plan")
    shown = verdict(page)
    downloaded(page, "#save", tmp_path / "saved")
    plan = call("plan", tmp_path / "saved" / "deck.toml", "--json").json
    assert shown == plan["verdict"]
    for zone in plan["zones"]:
        part = page.locator("#panel-plan .part", has=page.locator("h2", has_text=zone["name"]))
        expect(part.locator(".legendtext")).to_have_text(["Do nothing", MARKUP])
        mortar = zone["options"][1]
        # Where no sample fails, the page gives the lower bound.
        expect(part.locator("tr", has_text=MARKUP).first).to_contain_text(
            f"{mortar['beta'] or mortar['beta_interval'][0]:.2f}"
        )
    assert page.locator("img, b").count() == 0


def test_an_added_table_opens_and_takes_the_focus_which_its_removal_gives_back(page):
    drop(page, "wall.toml", WALL)
    add, table = (
        page.get_by_role("button", name="Add: Later stage"),
        page.locator("[data-table='stage[1]']"),
    )
    for _ in range(2):
        add.click()
        expect(table.locator("> summary")).to_be_focused()
        expect(field(page, "stage[1].start")).to_have_value("")
        fill(page, "stage[1].start", "10")
        table.locator("> button").click()
        expect(table).to_have_count(0)
        expect(add).to_be_focused()


def test_a_long_job_shows_its_progress_and_can_be_cancelled(page, client):
    drop(page, "wall.toml", WALL.replace("8192", "100_000_000"))
    expect(page.locator("#progress")).to_be_visible()
    expect(page.locator("#task")).not_to_be_empty()
    page.click("#cancel")
    client.wait_until(lambda job: not job["busy"])
    expect(page.locator("#compute")).to_be_visible()
    expect(page.locator("#verdict")).to_have_class("estimate")
    assert client.view("results")["answers"] == {}


def test_it_works_by_keyboard_alone_and_fits_the_screen(page, tmp_path):
    def tab_to(selector, key="Tab"):
        for _ in range(40):
            page.keyboard.press(key)
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"{key} does not reach {selector}")

    tab_to("#open-example")
    page.keyboard.press("Enter")
    page.wait_for_selector("#main")
    tab_to("[name='concrete.cover']")
    page.keyboard.type("65")
    tab_to("#skip", "Shift+Tab")
    page.keyboard.press("Enter")
    tab_to(DEPTH)
    page.keyboard.press("ArrowRight")
    page.wait_for_selector("#plot-profile svg")
    for part in (
        "#verdict",
        "#warnings",
        "#plot-beta",
        "#plot-steel",
        "#plot-profile",
        "#time",
        "#save",
    ):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    unnamed = """[...document.querySelectorAll("input, select, textarea, button")].filter((each) =>
      each.checkVisibility()
      && !(each.labels.length || each.ariaLabel || each.matches("button:not(:empty)")))"""
    assert page.evaluate(f"{unnamed}.map((each) => each.outerHTML)") == []
    tab_to("#tab-result", "Shift+Tab")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#text")).to_be_visible()
    tab_to("#examples")
    tab_to("#save")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    saved = tomllib.loads(download.value.path().read_text("utf-8"))
    assert (saved["concrete"]["cover"], saved["repair"]["removal_depth"]) == (
        {"mean": 65, "sd": 6},
        36,
    )


def test_the_page_says_why_a_file_is_refused(page, tmp_path):
    (secret := tmp_path / "private.csv").write_text(CORES)
    drop(page, "case.toml", f"{PLAIN}[residual]\nfile = '{secret}'")
    expect(page.locator("#problems")).to_contain_text("only the files that you hand it")
    drop(page, "corner.geo", "Point(1) = {0, 0, 0};")
    expect(page.locator("#notice.refusal")).to_contain_text("never runs")
    (large := tmp_path / "large.csv").write_bytes(b"0" * (MAX_BYTES + 1))
    page.set_input_files("#chooser", large)
    expect(page.locator("#notice.refusal")).to_contain_text("20 MB")


def test_the_browser_is_refused_without_the_token_by_another_name_and_from_another_page(
    app, browser, client
):
    root = f"http://{urlsplit(app.address).netloc}/"
    with browser.new_context() as context:
        page = context.new_page()
        assert page.goto(root).status == 403
        assert page.goto(app.address.replace("127.0.0.1", "localhost")).status == 403
        # A form in a page without an origin can post to any address, and says "Origin: null".
        page.goto("about:blank")
        page.set_content(f"<form method=post action='{app.address}api/job?study=run'><button>")
        with page.expect_response("**/api/job*") as posted:
            page.click("button")
        assert posted.value.status == 403
        expect(page.locator("body")).to_contain_text("only the page")
