"""Real JupyterLab, started as a user starts it, in headless Chromium. The benchmark uses it too."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

from tests.ports import free_port, listening

expect.set_options(timeout=60_000)

JUPYTER_HOMES = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card, for the surface
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

# Counts what goes to and from the kernel.
TRAFFIC = """
window.traffic = { sent: 0, received: 0, large: 0, last: 0 };
window.WebSocket = class extends WebSocket {
  constructor(...args) {
    super(...args);
    if (this.url.includes("/kernels/")) this.addEventListener("message", ({ data }) => {
      traffic.received += 1;
      traffic.large += (data.byteLength ?? data.length) > 3e6;
      traffic.last = performance.now();
    });
  }
  send(data) { traffic.sent += 1; traffic.last = performance.now(); super.send(data); }
};
"""
# Spares the processor where no test would see it. Working ahead and basin maps take seconds in
# full, and plotly draws fine contours slowly.
LIGHT = """
import workbench.widgets.ahead as _ahead, workbench.widgets.stage as _stage
from workbench.plots import basins as _basins, landscape as _landscape
_ahead.REACH, _basins.COLUMNS, _basins.ROWS = 2, 96, 64
_stage.contour_figure = lambda plane, window, columns, floor: _landscape.contour_figure(
    plane, window, columns // 6, floor)
"""
NO_PICTURES = "\nimport workbench.widgets.still as _still; _still.Still.note_display = lambda _: 0"
PAINTED = "html { opacity: 1 !important }"
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
KERNEL = f"{NOTEBOOK}?.sessionContext?.session?.kernel"


def find_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = (os.environ.get("CHROMIUM", ""), *names)
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        flags = [*CHROMIUM_FLAGS, *flags]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        yield browser
        browser.close()


@dataclass
class Server:
    url: str
    token: str
    folder: Path

    def write(self, cells):
        """Save these cells of code as a new notebook, and return its name."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = f"scratch-{secrets.token_hex(4)}.ipynb"
        nbformat.write(notebook, self.folder / name)
        return name


@contextlib.contextmanager
def running(command, port, scratch, **options):
    """Run a program that listens on a port, with its output in `scratch`."""
    log = Path(scratch, "server.log")
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
    try:
        deadline = time.monotonic() + 180
        while not listening(port):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield
    finally:
        process.terminate()
        process.wait(60)


def lighten(scratch):
    """Make the kernels of a server in `scratch` start with `LIGHT`."""
    startup = Path(scratch, "IPYTHONDIR/profile_default/startup")
    startup.mkdir(parents=True)
    (startup / "light.py").write_text(LIGHT)


@contextlib.contextmanager
def serve(scratch, *command):
    """Run `workbench lab` or `workbench present …`, with all of Jupyter's state in `scratch`."""
    port, token, folder = free_port(), secrets.token_hex(16), Path(scratch, "lessons")
    flags = [f"--token={token}"]
    if command[0] == "lab":
        flags = [str(folder), f"--IdentityProvider.token={token}", "--expose-app-in-browser"]
        flags.append("--LanguageServerManager.autodetect=False")  # which would start npm
    environment = os.environ | {name: str(Path(scratch, name)) for name in JUPYTER_HOMES}
    line = [sys.executable, "-m", "workbench", *command, *flags, "--no-browser", f"--port={port}"]
    with running(line, port, scratch, env=environment):
        yield Server(f"http://127.0.0.1:{port}", token, folder)


def watched_page(browser, size=(1366, 768), **options):
    """Open a page whose `problems` collects console errors and requests to the outside."""
    page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
    page.set_default_timeout(90_000)
    page.add_init_script(TRAFFIC + getattr(browser, "page_script", ""))
    page.problems = []
    local = ("http://127.0.0.1", "blob:", "data:", "file:")
    page.on("pageerror", lambda error: page.problems.append(f"{error}\n{error.stack}"))
    page.on("console", lambda note: note.type == "error" and page.problems.append(note.text))
    page.on("request", lambda r: r.url.startswith(local) or page.problems.append(r.url))
    return page


class Notebook:
    """A notebook open in JupyterLab, on a kernel of its own, in a new page or one `left` open."""

    def __init__(self, browser, server, cells=None, name=None, size=(1366, 768), left=None):
        self.server, self.path = server, server.folder / (name or server.write(cells))
        self.name = self.path.relative_to(server.folder).as_posix()
        self.page = left or watched_page(browser, size)
        if left:
            self.command("docmanager:open", path=self.name)
        else:
            self.load()
        self.wait_for_kernel()

    def load(self):
        """Load JupyterLab afresh, with only this notebook open."""
        place = f"workspaces/{secrets.token_hex(4)}/tree/{self.name}"
        self.page.goto(f"{self.server.url}/lab/{place}?token={self.server.token}")

    def wait_for_kernel(self):
        self.page.wait_for_function(f"{KERNEL}?.status == 'idle'", polling=50)
        self.settle()

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }",
            [name, arguments],
        )

    def save(self, widget_state=False):
        """Save, and leave the setting off, because other tests share the server that keeps it."""
        toggles = ["@jupyter-widgets/jupyterlab-manager:saveWidgetState"] * widget_state
        for name in [*toggles, "docmanager:save", *toggles]:
            self.command(name)
        assert ("widget-state" in self.path.read_text("utf-8")) == widget_state

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.settle()
        cells = self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells")
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert [output["evalue"] for output in outputs if "evalue" in output] == []

    def python(self, code):
        """Run code in the notebook's kernel, and return what it printed."""
        return self.page.evaluate(
            f"""async (code) => {{
              let text = "";
              const reply = {KERNEL}.requestExecute({{ code, store_history: false }});
              reply.onIOPub = ({{ content }}) => (text += content.text ?? content.evalue ?? "");
              await reply.done;
              return text.trim();
            }}""",
            code,
        )

    def settle(self, quiet=600):
        """Wait until the page and the kernel have had nothing to say to each other for a while."""
        self.page.wait_for_timeout(50)
        silent = f"performance.now() - traffic.last > {quiet} && {KERNEL}.status == 'idle'"
        self.page.wait_for_function(silent, polling=50)

    def explorer(self, number=0, quiet=600):
        """Scroll to an explorer, and return it once it has its contours."""
        explorer = self.page.locator(".rw-explorer").nth(number)
        explorer.locator(".rw-stage").wait_for(state="attached")
        for _ in range(2):  # cells take their true heights only when they come into view
            explorer.evaluate("element => element.scrollIntoView({ block: 'center' })")
            self.page.wait_for_timeout(200)
        explorer.locator(".rw-picture .main-svg").first.wait_for(state="attached")
        self.settle(quiet)
        return explorer

    def leave(self):
        """Close the notebook unsaved, and return the page, with JupyterLab still open in it."""
        self.page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        self.page.evaluate(f"{NOTEBOOK}.dispose()")
        self.page.mouse.move(0, 0)
        return self.page

    def close(self):
        self.page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        self.page.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


def path_of(explorer):
    return explorer.locator(".rw-path").first.get_attribute("d")


def press(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def on_screen(explorer, x, y):
    """Return where a point is on the page, by plotly's own axes rather than by the stage's."""
    area = explorer.locator(".nsewdrag").bounding_box()
    (left, right), (bottom, top) = window_of(explorer)
    return (
        area["x"] + area["width"] * (x - left) / (right - left),
        area["y"] + area["height"] * (top - y) / (top - bottom),
    )


def window_of(explorer):
    return explorer.locator(".rw-plotly").evaluate(
        "p => [p.layout.xaxis.range, p.layout.yaxis.range]"
    )
