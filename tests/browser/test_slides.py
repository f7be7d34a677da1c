"""`workbench present`, driven as a lecturer drives it."""

import re
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect

from tests.browser import harness, own_notebook
from tests.browser.own_notebook import write_talk
from tests.browser.slides import Deck
from tests.needs import require


@pytest.fixture(scope="module", autouse=True)
def voila():
    require(find_spec("voila"), "the extra 'teach'")


ANSWER = "<details><summary>Answer</summary>\n\n{}\n\n</details>"
FOLDED_OUTPUT = f"from IPython.display import HTML\nHTML({ANSWER.format('computed')!r})"
TALK = [
    ("slide", "# A talk on $x^2$, with [a link](#Last)"),
    ("skip", "code: import workbench as wb\nprint('skipped')"),
    ("notes", "a note"),
    ("slide", "code: nothing_to_show = 1"),
    ("", "a question"),
    ("fragment", "code: nor_here = 2"),
    ("fragment", ANSWER.format("an answer")),
    ("-", "a remark"),
    ("fragment", "a second question\n\n" + ANSWER.format("a second answer")),
    ("subslide", "code: wb.explore('skewed_bowl', 'difference_newton', h=0.5)"),
    ("subslide", f"code: {FOLDED_OUTPUT}", "answer"),
    ("slide", "## Last\n<img src='dot.svg'>"),
    ("", "code: source_on_show = 3", "show-code"),
]


@pytest.fixture(scope="module")
def talk(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("talk")
    (folder / "dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 1"/>')
    harness.lighten(folder)
    with harness.serve(folder, "present", write_talk(folder / "talk.ipynb", TALK)) as server:
        deck = Deck(browser, server)
        yield deck
        problems = list(deck.page.problems)
        deck.page.close()
        assert problems == []


def go_to(deck, address):
    deck.page.evaluate("address => { location.hash = address; }", address)
    expect(deck.number).to_have_text(re.compile(f"^{address[0]} /"))
    deck.wait_until_drawn(100)


def on_show(deck):
    return " ".join(deck.page.locator("#rendered_cells").inner_text().split())


def test_each_key_brings_one_more_thing_and_takes_it_back(talk):
    go_to(talk, "1")
    expect(talk.slide.locator("h1 mjx-container")).to_be_visible()
    assert "skipped" not in on_show(talk) and "a note" not in on_show(talk)
    answered = "a question Answer an answer a remark"
    screens = [
        "a question",
        answered,
        f"{answered} a second question Answer",
        f"{answered} a second question Answer a second answer",
    ]
    for screen, key in zip(screens, ["PageDown", "ArrowRight", " ", "PageDown"], strict=True):
        talk.press(key)
        assert (on_show(talk), talk.number.inner_text()) == (screen, "2 / 5")
    for screen in screens[-2::-1]:
        talk.press("PageUp")
        assert on_show(talk) == screen
    talk.press("End", "PageDown")
    assert on_show(talk) == "Last source_on_show = 3"
    talk.page.get_by_label("Previous slide").click()
    assert on_show(talk) == "Answer computed"
    talk.press("Home")
    talk.slide.get_by_text("a link").click()
    expect(talk.slide.get_by_text("Last")).to_be_in_viewport()


def test_an_explorer_is_live_and_never_keeps_the_clickers_keys(talk):
    go_to(talk, "3")
    explorer = talk.slide.locator(".rw-explorer")
    talk.page.mouse.click(*harness.on_screen(explorer, 2, 1))
    start = explorer.get_by_label("start", exact=True)
    expect(start).not_to_have_value("(1, 0)")
    assert list(map(float, start.input_value()[1:-1].split(","))) == pytest.approx([2, 1], abs=0.02)
    talk.press("ArrowLeft")
    assert talk.number.inner_text() == "3 / 5"
    for part in [".rw-stage", ".noUi-handle", "select", "input[type=text]", "input[type=range]"]:
        before = harness.path_of(explorer)
        explorer.locator(part).locator("visible=true").first.focus()
        talk.press("PageDown")
        assert talk.number.inner_text() == "4 / 5"
        talk.press("ArrowLeft")
        assert talk.number.inner_text() == "3 / 5"
        assert harness.path_of(explorer) == before
    # On a busy machine, both keys can come before the page is next drawn.
    explorer.locator(".rw-stage").focus()
    talk.page.evaluate("""() => { for (const key of ["PageDown", "ArrowLeft"])
      document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key })); }""")
    assert talk.number.inner_text() == "3 / 5"
    harness.press(explorer, "Full screen")
    talk.page.wait_for_function("document.fullscreenElement")
    talk.press("PageDown")
    talk.page.wait_for_function("!document.fullscreenElement")
    assert on_show(talk) == "Answer computed"


def test_full_screen_and_an_address_that_survives_a_reload(talk):
    talk.page.get_by_label("Full screen", exact=True).last.click()
    talk.page.wait_for_function("document.fullscreenElement == document.documentElement")
    talk.press("f")
    talk.page.wait_for_function("!document.fullscreenElement")
    talk.press("Home", "PageDown", "PageDown")
    talk.page.reload()
    talk.wait_until_drawn()
    assert talk.page.url.endswith("#2.1")
    assert on_show(talk) == "a question Answer an answer a remark"


def test_a_busy_page_still_finds_its_widgets(talk):
    page = harness.watched_page(talk.page.context.browser)
    # ipywidgets looks for a model every 100 ms, and for two seconds in all.
    page.add_init_script("""{ const wait = setTimeout;
      window.setTimeout = (act, ms, ...rest) => wait(act, ms == 100 ? 3000 : ms, ...rest); }""")
    page.goto(f"{talk.address}#3")
    expect(page.locator(".rw-path")).to_be_visible()
    assert page.problems == []
    page.close()


@pytest.fixture(scope="module")
def own(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    harness.lighten(folder)
    path = own_notebook.write_own(folder, ("", "code: ratio = 1\nratio / 0"))
    with harness.serve(folder, "present", path, "--theme=dark") as server:
        deck = Deck(browser, server, (1920, 1080))
        yield deck
        problems = list(deck.page.problems)
        deck.page.close()
        assert problems == []


def test_ones_own_mathematics_and_pictures_show_and_nothing_private_is_served(own):
    seen = own.page.wait_for_function(f"() => {{ {own_notebook.MATHEMATICS_SEEN} }}")
    own_notebook.assert_mathematics(seen.json_value())
    own_notebook.assert_pictures(own.page)
    assert "a private" not in own.page.content()
    root, _, token = own.address.partition("?")
    assert own.page.request.get(f"{root}voila/files/near.webp?{token}").ok
    for name in ("own.ipynb", "..%2Fshared/private.png", "..%2Fshared/logo.png"):
        assert not own.page.request.get(f"{root}voila/files/{name}?{token}").ok


def test_a_clicker_scrolls_through_a_long_slide_and_then_goes_on(own):
    go_to(own, "5")
    unseen = {f"row {k}" for k in range(1, 40)}
    in_view = """(cells) => cells.filter((cell) => cell.getBoundingClientRect().top >= 0
      && cell.getBoundingClientRect().bottom <= innerHeight).map((cell) => cell.innerText)"""
    for _ in range(6):
        if own.page.url.endswith("#5"):
            unseen -= set(own.slide.locator("td").evaluate_all(in_view))
            own.press("PageDown")
    assert unseen == set()
    expect(own.slide.get_by_text("after the table")).to_be_in_viewport(ratio=1)
    own.press("PageDown", "PageUp")
    expect(own.slide.get_by_text("after the table")).to_be_in_viewport(ratio=1)


def test_a_plotly_figure_and_two_explorers_can_be_read_in_a_hall(own):
    go_to(own, "6")
    title = own.slide.locator(".gtitle")
    expect(title).to_have_text(re.compile(r"^α\W*k\W*$"))
    expect(own.slide.locator(".xtitle")).to_have_text("$5 or $10")
    expect(own.slide.locator(".xtitle")).to_be_visible()
    expect(own.slide.locator(".xtick text").first).to_have_css("font-size", "22px")
    paper = own.slide.locator(".main-svg").first
    expect(paper).to_have_css("background-color", "rgb(17, 17, 17)")
    assert 800 < paper.bounding_box()["height"] < 1080
    go_to(own, "7")
    for part in (".rw-picture", ".rw-side", "[data-action=play]"):
        for one in (own.slide.locator(part).nth(k) for k in range(2)):
            expect(one).to_be_in_viewport(ratio=0.99)


def test_a_cell_that_fails_is_named_with_its_error(own):
    own.press("End")
    failure = "Cell 13 raised ZeroDivisionError: division by zero It begins: ratio = 1"
    assert on_show(own) == failure


@pytest.mark.parametrize(("slide_type", "flags"), [("", ["--notes"]), ("slide", ["--scroll"])])
def test_one_long_page_folds_answers_and_has_notes_if_asked(browser, tmp_path, slide_type, flags):
    rows = [(slide_type, "first"), ("notes", "a note"), (slide_type, "second", "answer")]
    path = write_talk(tmp_path / "talk.ipynb", rows)
    with harness.serve(tmp_path, "present", *flags, path) as server, browser.new_page() as page:
        page.goto(f"{server.url}/?token={server.token}")
        expect(page.get_by_text("first")).to_be_in_viewport()
        assert ("a note" in page.content()) == ("--notes" in flags)
        expect(page.get_by_text("second")).to_be_hidden()
        page.get_by_text("Answer").click()
        expect(page.get_by_text("second")).to_be_in_viewport()
