import json
import shutil
from importlib.util import find_spec

import pytest

from tests.browser import borrowing, harness
from tests.needs import require
from tests.ports import free_port
from workbench.widgets import saved_data

# A test's page is gone before collecting its garbage, or optimising its code, would pay.
SHORT_LIVED = (
    "--min-semi-space-size=8 --max-semi-space-size=8 --initial-old-space-size=512 --single-threaded"
    " --no-incremental-marking --no-memory-reducer --no-flush-bytecode --no-maglev --no-turbofan"
)
# A clear page is laid out and clicked as usual, but not painted. A screenshot must undo this.
UNPAINTED = """document.adoptedStyleSheets = [new CSSStyleSheet()];
document.adoptedStyleSheets[0].replaceSync("html { opacity: 0 }");"""


@pytest.fixture(scope="package")
def browser():
    require(harness.find_chromium(), "Chromium on PATH, or its path in CHROMIUM")
    with harness.chromium(f"--js-flags={SHORT_LIVED}") as browser:
        browser.page_script = UNPAINTED
        yield browser


@pytest.fixture(autouse=True)
def small_saved_pages(monkeypatch):
    """In full, each page that a test saves would take ten seconds."""
    monkeypatch.setattr(saved_data, "MOST_WORK", 30_000)
    monkeypatch.setattr(saved_data, "MAP_WORK", 0)


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("lab")
    harness.lighten(scratch)
    with harness.serve(scratch, "lab", borrowing.FLAG) as server:
        yield server


@pytest.fixture(scope="package")
def open_pages(server):
    """Loading JupyterLab and plotly.js is half of a test's work, so tests pass a page on."""
    return []


@pytest.fixture
def lab(browser, server, open_pages, request):
    """Return a function that runs cells in JupyterLab. No test may leave a console error.

    Each call closes the notebook before it. A test marked `fresh_page` gets one that has not yet
    loaded the stage. Only with `pictures` is each widget drawn again, for the notebook to keep.
    """
    notebook, failures = None, request.session.testsfailed
    if open_pages and request.node.get_closest_marker("fresh_page"):
        open_pages.pop().close()

    def lab(*cells, name=None, pictures=False, run=True):
        nonlocal notebook
        if notebook:
            assert notebook.page.problems == []
            open_pages.append(notebook.leave())
        cells = ["import workbench as wb" + ("" if pictures else harness.NO_PICTURES), *cells]
        left = open_pages.pop() if open_pages else None
        notebook = harness.Notebook(browser, server, cells, name, left=left)
        if left:
            left.problems.clear()  # JupyterLab may complain that the last kernel has gone
        if run:
            notebook.run_all()
        return notebook

    yield lab
    if notebook:
        problems = list(notebook.page.problems)
        if not problems and request.session.testsfailed == failures:
            open_pages.append(notebook.leave())
        else:
            notebook.close()
        assert problems == []


@pytest.fixture(scope="package")
def firefox(tmp_path_factory):
    """Headless Firefox, driven by its own protocol: Playwright needs a build of its own."""
    binary = shutil.which("firefox-esr") or shutil.which("firefox")
    require(binary and find_spec("marionette_driver"), "Firefox on PATH, and marionette-driver")
    from marionette_driver.marionette import Marionette

    port, home = free_port(), tmp_path_factory.mktemp("firefox")
    settings = {"marionette.port": port, "network.dns.disabled": True}
    settings |= {"browser.download.folderList": 2, "browser.download.dir": f"{home}/downloads"}
    # No process starts that the test does not need.
    settings |= {"browser.startup.page": 0, "browser.newtabpage.enabled": False}
    settings |= {"dom.ipc.processPrelaunch.enabled": False, "extensions.autoDisableScopes": 15}
    lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items()]
    (home / "user.js").write_text("\n".join(lines))
    command = [binary, "--headless", "--marionette", "--no-remote", "--profile", home]
    with harness.running(command, port, home, env={"HOME": str(home)}):
        driver = Marionette("127.0.0.1", port=port)
        driver.start_session()
        driver.set_window_rect(width=1366, height=900)
        driver.downloads = home / "downloads"
        yield driver
        driver.delete_session()
