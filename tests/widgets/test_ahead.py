"""Cached scenes, as the page asks for them."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import workbench as wb
from workbench.text.mathml import mathml
from workbench.widgets import ahead, explorer

WINDOW = [[-3, 3], [-2, 2]]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """Let no test depend on the speed of the machine."""
    monkeypatch.setattr(ahead, "TURN_SECONDS", 1000)
    monkeypatch.setattr(explorer, "UNASKED_SECONDS", 1000)
    monkeypatch.setattr(ahead, "REACH", 2)


def work(page, have=(), panel="error", progress=0):
    return page.fetch("ahead", window=WINDOW, have=have, panel=panel, progress=progress)


def coarse_contours(page):
    figure = page.fetch("contours", window=WINDOW, columns=ahead.COLUMNS)
    del figure["data"][0]["customdata"]
    return figure


def halving(problem, x, rate=0.5):
    while True:
        yield (x := x * rate)


def test_a_cached_scene_equals_the_solved_one_after_every_kind_of_change(show):
    page = show("quadratic", "momentum", step=0.01, max_iterations=8)
    changes = [
        lambda: None,
        lambda: page.ask("start", index=None, point=[0.3, 0.7], window=WINDOW),
        lambda: page.set(beta=0.3),
        lambda: page.set(function="coupled"),
        lambda: page.set(method="difference_newton"),
        lambda: page.set(h_rule="fixed", method_2="memory_newton"),
    ]
    for change in changes:
        change()
        sliders = {widget.model_id: widget for widget in page.explorer.controls.values()}
        notches = work(page, panel="steps")["notches"]
        assert len(notches) >= 5
        for notch in notches[-4:]:
            slider, cached = sliders[notch["id"]], notch["scene"]
            before, slider.value = slider.value, notch["value"]
            solved = page.scene
            assert cached.pop("side") == {"steps": page.fetch("panel", panel="steps")}
            if contours := cached.pop("contours", None):
                assert contours == coarse_contours(page)
            assert bool(contours) == (slider.description in page.explorer.problem.parameters)
            np.testing.assert_equal(cached, {name: solved[name] for name in cached})
            slider.value = before


def test_a_scene_names_the_slider_that_led_to_it_and_no_other_control(show):
    page = show("coupled", "coordinate_newton")
    page.set(c=1.5)
    assert page.last["slid"] == [page.explorer.controls["c"].model_id, 1.5]
    page.set(update="jacobi")
    assert page.last["slid"] is None
    assert page.ask("start", index=None, point=[1, 1], window=WINDOW)["slid"] is None


def test_the_panel_and_new_contours_follow_a_scene_unasked_while_they_are_quick(show, monkeypatch):
    page = show("coupled", "coordinate_newton", ahead=False)

    def sent(**change):
        page.messages.clear()
        page.set(**change)
        return [kind for kind, _ in page.messages]

    assert sent(c=1.1) == ["scene"]  # nobody is looking yet
    work(page)
    assert (sent(start="1, 2"), page.last["more"]) == (["scene"], False)
    work(page, panel="theorem")
    assert sent(c=1.5) == ["scene", "rest"]
    rest, side = page.last, {"theorem": page.fetch("panel", panel="theorem")}
    asked = {"side": side, "contours": coarse_contours(page), "window": WINDOW}
    np.testing.assert_equal(rest, asked)
    clock = itertools.count(1e9, 2000)  # so that the next panel is slow
    monkeypatch.setattr(explorer, "time", SimpleNamespace(perf_counter=clock.__next__))
    assert (sent(start="2, 1"), "contours" in page.last) == (["scene", "rest"], False)
    assert [len(sent(start=f"2, {y}")) for y in range(2, 6)] == [1, 1, 1, 2]


def test_the_nearest_notches_come_first_and_none_comes_twice(show):
    page = show("rosenbrock", "memory_newton", t=4, sliders={"hessian_cost": None})
    first = work(page)["notches"]
    assert [abs(notch["value"] - 4) for notch in first] == [0, 1, 1, 2, 2]
    have = [(notch["id"], notch["number"], notch["value"] != 4) for notch in first[:3]]
    # A scene that lacks the open panel is made again, until the panels have had their share.
    again = work(page, have, "efficiency")["notches"]
    assert [abs(notch["value"] - 4) for notch in again] == [0, 2, 2]
    assert all(notch["scene"]["side"]["efficiency"]["chart"] for notch in again)
    rest = work(page, have, "efficiency", ahead.PANEL_SHARE)
    assert [notch["scene"]["side"] for notch in rest["notches"]] == [{}, {}]
    assert (sorted(notch["value"] for notch in rest["notches"]), rest["progress"]) == ([2, 6], 1)
    assert page.explorer.run.options["t"] == 4


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (lambda v: v @ v, ("gradient_descent", {"step": 0.1})),
        ("x^2 + y^2", halving),
        ("coupled", ["newton", ("three_step", {"perturbation": lambda x: np.eye(2) / 9})]),
    ],
)
def test_a_users_own_python_runs_ahead_only_if_asked(show, problem, method):
    assert work(show(problem, method, (1, 1), max_iterations=3))["notches"] == []
    page = show(problem, method, (1, 1), max_iterations=3, ahead=True)
    assert all(notch["scene"] for notch in work(page)["notches"] or [{"scene": None}])
    assert "ahead=True" in page.explorer.code()


def test_work_stops_when_it_is_refused_too_slow_too_large_or_in_a_cells_way(show, monkeypatch):
    assert work(show("coupled", ahead=False))["notches"] == []
    with pytest.raises(ValueError, match="ahead must be"):
        wb.explore(ahead="yes")
    page = show("coupled", "coordinate_newton")
    for name, value, scenes in [
        ("MOST_BYTES", 1, [True]),
        ("MOST_WORK", 1, [True]),
        ("NOTCH_WORK", 1, [False] * ahead.MOST_SLOW),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(ahead, name, value)
            answer = work(page)
        assert [bool(notch["scene"]) for notch in answer["notches"]] == scenes
        assert answer["progress"] >= 1
    running = SimpleNamespace(displayhook=SimpleNamespace(exec_result=object()))
    monkeypatch.setattr(ahead, "get_ipython", lambda: running)
    assert (work(page)["notches"], work(page)["progress"]) == ([], 0)


def test_text_in_a_formula_stays_text():
    assert "<mfrac>" in mathml(r"\frac{1}{2}")
    assert "&lt;img" in mathml(r"\text{<img src=x>}")
    assert mathml(r"\left( <b>") == r'<code class="rw-latex">\left( &lt;b&gt;</code>'
