"""Each lesson under nbval, on the published site, as slides and in JupyterLab, all from one run."""

import shutil
from importlib.util import find_spec

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser import borrowing, harness, reader
from tests.browser.harness import KERNEL
from tests.browser.one_run import run_once
from tests.browser.own_notebook import write_talk
from tests.browser.slides import Deck
from tests.needs import require
from workbench import cli
from workbench.cli import lessons
from workbench.cli.site import running

LESSONS = lessons.lessons_in(lessons.shipped())


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def lesson(request):
    with run_once(request.session, request.param) as run:
        yield run


@pytest.fixture(scope="module")
def lectern(browser, tmp_path_factory):
    """One server and one page for all the lessons: Voilà reads its notebook at each request."""
    require(find_spec("voila"), "the extra 'teach'")
    folder = tmp_path_factory.mktemp("lectern")
    path = write_talk(folder / "lesson.ipynb", [("slide", "a title")])
    with harness.serve(folder, "present", path, borrowing.FLAG) as server:
        deck = Deck(browser, server)
        yield deck, folder
        deck.page.close()


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """One folder and one page for all the lessons, so that plotly.js is compiled once."""
    with harness.watched_page(browser, offline=True) as page:
        page.set_default_timeout(30_000)
        yield page, tmp_path_factory.mktemp("site")


def test_a_lesson_prints_what_it_has_stored(lesson):
    assert not lesson.failures, "\n\n".join(lesson.failures)


def test_a_reader_of_the_site_can_do_what_the_lesson_asks(lesson, site, monkeypatch):
    page, folder = site
    monkeypatch.setattr(running, "EFFORT", 0)
    monkeypatch.setattr(running, "kernel", lesson.client)
    assert cli.main(["publish", str(folder), lesson.path.stem]) == 0
    page.problems.clear()
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto((folder / f"{lesson.path.stem}.html").as_uri())
    reader.do_as_told(page, lesson.path)
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("document.documentElement.scrollWidth == 390")
    assert page.problems == []
    page.goto("about:blank")  # or the next lesson's window would draw this one again


def test_every_slide_of_a_lesson_fits_and_can_be_read(lesson, lectern):
    deck, folder = lectern
    lesson.lend_to(folder)
    shutil.copyfile(lesson.path, folder / "lesson.ipynb")
    deck.load()
    faults = deck.faults()
    # The next lesson opens at the size at which this one ends.
    width, height = (1920, 1080) if deck.page.viewport_size["width"] == 1366 else (1366, 768)
    deck.page.set_viewport_size({"width": width, "height": height})
    faults |= deck.faults()
    assert deck.page.locator(".rw-explorer").count() >= 2
    assert (faults, deck.page.problems) == ({}, [])
    deck.page.goto("about:blank")


def test_every_explorer_of_a_lesson_draws_and_fits_a_projector(lesson, lab, server):
    """This comes last, as it reveals the explorers in the kernel."""
    lesson.lend_to(folder := server.folder / lesson.path.stem)
    cells = nbformat.read(lesson.path, 4).cells  # the slides' test has the prose
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    name = (server.folder / server.write(sources)).rename(folder / lesson.path.name)
    notebook = lab(name=name, run=False)
    page = notebook.page
    no_code = page.add_style_tag(content=".jp-Cell-inputWrapper { display: none !important }")
    page.wait_for_function(f"(ids) => ids.every((id) => {KERNEL}.hasComm(id))", arg=lesson.widgets)
    notebook.run_all()
    room = page.locator(".jp-WindowedPanel-outer").bounding_box()["height"]
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    count = "".join(sources).count("wb.explore(")
    assert count >= 2
    for k in range(count):
        explorer = notebook.explorer(k, quiet=100)
        assert explorer.bounding_box()["height"] <= room
        expect(explorer.locator(".rw-message")).to_be_hidden()
        if explorer.locator("[data-action=finish]").is_visible():
            harness.press(explorer, "Reveal")
        expect(explorer.locator(".rw-side :is(.rw-chart, .rw-code)").first).to_be_visible()
    notebook.settle()
    expect(page.locator(".rw-message:visible")).to_have_count(0)
    no_code.evaluate("style => style.remove()")  # other tests get this page


def test_nbval_notices_one_wrong_digit(request, tmp_path):
    wrong = tmp_path / "wrong.ipynb"
    wrong.write_text(LESSONS[0].read_text("utf-8").replace("0.707107", "0.707108"), "utf-8")
    with run_once(request.session, wrong) as run:
        [failure] = run.failures
    assert "Cell outputs differ" in failure
