"""Print the benchmark's tables in Markdown. Name parts or lessons to run only those."""

import sys
import tempfile

from benchmarks import endurance, latency, solvers
from tests.browser import harness

PARTS = ("solvers", "latency", "playback", "basins", "memory")


def table(*columns):
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    return lambda *cells: print(f"| {' | '.join(map(str, cells))} |", flush=True)


def report_solvers():
    ours, theirs = solvers.ravine_and_bfgs()
    table("`ravine`, ms", "SciPy's BFGS, ms", "Ratio")(
        *(f"{v:.2f}" for v in (ours, theirs, ours / theirs))
    )
    row = table("Variables", "A sweep, ms", "For each variable, µs")
    for n, ms in solvers.sweeps():
        row(n, f"{ms:.3f}", f"{1000 * ms / n:.1f}")


def report_latency(browser, server, numbers):
    row = table("Lesson", "Control", "Ours, ms", "matplotlib", "Ratio", "`FigureWidget`", "Ratio")
    for lesson in sorted(latency.ROOT.glob("notebooks/*.ipynb")):
        if not numbers or lesson.name[:2] in numbers:
            for control, ours, *peers in latency.measure(browser, server, lesson):
                cells = (text for ms in peers for text in (f"{ms:.0f}", f"{ms / ours:.1f}"))
                row(lesson.name[:2], control, f"{ours:.0f}", *cells)


def report_playback(browser, server):
    row = table("Path", "Moves", "Frames a second", "Kernel messages")
    for name, moves, fps, messages in endurance.playback(browser, server):
        row(name, f"{moves:,}", f"{fps:.1f}", messages)
    print(f"\nFetches of plotly.js for five explorers: {endurance.plotly_fetches(browser, server)}")


def report_basins(browser, server):
    row = table("Basin map", "Coarse, s", "Finished, s")
    for name, coarse, finished in endurance.basin_seconds(browser, server):
        row(name, f"{coarse:.1f}", f"{finished:.0f}")


def report_memory(browser, server):
    row = table("After", "Kernel, MB", "Widgets", "Page, MB", "DOM nodes")
    for when, kernel, widgets, page, nodes in endurance.memory(browser, server):
        row(when, f"{kernel:.1f}", widgets, f"{page:.1f}", f"{nodes:,}")


def main(wanted):
    numbers = [word for word in wanted if word.isdigit()]
    parts = set(wanted) & set(PARTS) or (["latency"] if numbers else PARTS)
    if "solvers" in parts:
        report_solvers()
    if not harness.find_chromium():
        sys.exit("The rest needs Chromium on PATH, or its path in CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as scratch,
        harness.serve(scratch, "lab") as server,
        harness.chromium() as browser,
    ):
        if "latency" in parts:
            report_latency(browser, server, numbers)
        if "playback" in parts:
            report_playback(browser, server)
        if "basins" in parts:
            report_basins(browser, server)
        if "memory" in parts:
            report_memory(browser, server)


main(sys.argv[1:])
