"""The explorer beyond JupyterLab in Chromium: it draws, and a click and a slider reach Python."""

import base64
import json
import time
from importlib.util import find_spec

from playwright.sync_api import expect

import workbench as wb
from tests.browser import harness
from tests.browser.harness import KERNEL, NOTEBOOK, on_screen, path_of
from tests.needs import require
from workbench.widgets import payload

SWEEPS = """import workbench as wb
e = wb.explore(wb.catalogue.coupled(1), "coordinate_newton", (2, 2), window=((-4, 4), (-3, 3)))
e"""
STATE = "print(e.problem.parameters['c'], *e.run.path[0].round().astype(int))"


def test_notebook_7(browser, server):
    require(find_spec("notebook"), "Notebook 7")
    page = harness.watched_page(browser)
    page.goto(f"{server.url}/notebooks/{server.write([SWEEPS, STATE])}?token={server.token}")
    cells = page.locator(".jp-CodeCell")
    page.wait_for_function("traffic.received > 0 && performance.now() - traffic.last > 1000")
    cells.first.locator(".cm-content").press("Control+Enter")
    explorer = page.locator(".rw-explorer")
    explorer.locator(".contourlayer path").first.wait_for(state="attached")
    for act in (
        lambda: explorer.locator(".noUi-base").click(),  # its middle
        lambda: page.mouse.click(*on_screen(explorer, 1, -2)),
    ):
        explorer.locator(".nsewdrag").first.scroll_into_view_if_needed()
        before = path_of(explorer)
        act()
        expect(explorer.locator(".rw-path").first).not_to_have_attribute("d", before)
    cells.nth(1).locator(".cm-content").press("Control+Enter")
    expect(cells.nth(1).locator(".jp-OutputArea-output")).to_have_text("1.5 1 -2")
    page.close()


# A stand-in for a front end that gives each output a frame, as Colab does, and keeps a widget's
# background white in a dark theme, as VS Code does. It has no kernel: the test carries messages.
FRAME = """<body style="background: #1e1e1e; color: #ccc">
<div class="rw-explorer jupyter-widgets" style="background: white"><p>label</p><div></div></div>
<script type="module">
import loader from "/loader.js";
const model = { get: () => "1", send: toKernel, on: (_, f) => (window.hear = f) };
loader.render({ model, el: document.querySelector("p + div") });
</script>"""
HEAR = """([message, buffers]) =>
  hear(message, buffers.map((text) => Uint8Array.fromBase64(text)))"""


def test_stand_ins_for_colabs_frames_and_vs_codes_dark_theme(browser):
    page, explorer, asked = harness.watched_page(browser, color_scheme="dark"), wb.explore(), []
    channel, sent = explorer.children[-1], []
    channel.send = lambda message, buffers=(): sent.append((message, buffers))
    files = {"": "<iframe src=frame width=900></iframe>" * 2, "frame": FRAME}
    files["loader.js"] = payload.asset("loader.js")

    def serve(route):
        name = route.request.url.rpartition("/")[2]
        kind = "javascript" if name.endswith(".js") else "html"
        route.fulfill(body=files.get(name, ""), content_type=f"text/{kind}; charset=utf-8")

    def carry_messages(count):
        deadline = time.monotonic() + 90
        while sum(frame.locator(".rw-path").count() for frame in page.frames) < count:
            assert time.monotonic() < deadline
            while asked:
                frame, message = asked.pop(0)
                done = len(sent)
                channel.receive(message)
                for reply, buffers in sent[done:]:
                    frame.evaluate(HEAR, [reply, [base64.b64encode(b).decode() for b in buffers]])
            page.wait_for_timeout(50)

    page.route("**/*", serve)  # nothing reaches the network
    page.expose_binding("toKernel", lambda source, m: asked.append((source["frame"], m)))
    page.goto("http://127.0.0.1/")
    carry_messages(2)
    page.evaluate("document.body.append(document.querySelector('iframe').cloneNode())")
    carry_messages(3)
    assert [message["type"] for message, _ in sent].count("bundle") == 1
    for words in (".rw-caption", "p"):
        expect(page.frames[1].locator(words)).to_have_css("color", "rgb(26, 26, 26)")
    assert page.problems == []
    page.close()
    explorer.close()


def test_a_dead_widget_does_not_keep_a_live_one_from_asking_for_the_scripts(browser):
    with browser.new_page() as page:
        askers = page.evaluate(
            """async (source) => {
              const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
              const [{ default: loader }, askers] = [await import(url), []];
              for (const name of ["dead", "live"]) {
                const model = { get: () => "1", send: () => askers.push(name), on() {} };
                loader.render({ model, el: document.createElement("div") });
              }
              return askers;
            }""",
            payload.asset("loader.js"),
        )
    assert "live" in askers


def test_firefox(server, firefox):
    from marionette_driver import Wait
    from marionette_driver.keys import Keys

    def until(expression):
        script = f"return {expression} || null"
        wait = Wait(firefox, timeout=90, interval=0.2)
        return wait.until(lambda _: firefox.execute_script(script, sandbox=None), message=script)

    def run_cell(number):
        select = f"({NOTEBOOK}).content.activeCellIndex = {number}"
        until(f"({select}, !!jupyterapp.commands.execute('notebook:run-cell'))")

    name = server.write([SWEEPS, STATE])
    firefox.navigate(f"{server.url}/lab/workspaces/firefox/tree/{name}?token={server.token}")
    until(f"{KERNEL}?.status == 'idle'")
    run_cell(0)
    until("document.querySelector('.rw-explorer .contourlayer path')")
    path = "document.querySelector('.rw-path')?.getAttribute('d')"
    area = until("document.querySelector('.rw-explorer .nsewdrag')")
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    for act in (
        lambda: until("document.querySelector('.noUi-handle')").send_keys(Keys.ARROW_RIGHT),
        lambda: mouse.pointer_move(0, 0, origin=area).click().perform(),
    ):
        before = until(path)
        act()
        until(f"{path} != {json.dumps(before)}")
    run_cell(1)
    printed = until(f"{NOTEBOOK}.model.toJSON().cells[1].outputs[0]?.text")
    assert printed == "1.05 0 0\n"
    until(f"!!{NOTEBOOK}.sessionContext.shutdown()")
    firefox.navigate("about:blank")
