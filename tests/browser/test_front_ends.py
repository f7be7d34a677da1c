"""The explorer beyond JupyterLab in Chromium: it draws, and a click and a slider reach Python."""

import json
import shutil
from importlib.util import find_spec

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import KERNEL, NOTEBOOK, on_screen, path_of
from tests.needs import require
from tests.ports import free_port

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


@pytest.fixture
def firefox(tmp_path):
    """Headless Firefox, driven by its own protocol: Playwright needs a build of its own."""
    binary = shutil.which("firefox-esr") or shutil.which("firefox")
    require(binary and find_spec("marionette_driver"), "Firefox on PATH, and marionette-driver")
    from marionette_driver.marionette import Marionette

    port = free_port()
    settings = {"marionette.port": port, "network.dns.disabled": True}
    lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items()]
    (tmp_path / "user.js").write_text("\n".join(lines))
    command = [binary, "--headless", "--marionette", "--no-remote", "--profile", tmp_path]
    with harness.running(command, port, tmp_path, env={"HOME": str(tmp_path)}):
        driver = Marionette("127.0.0.1", port=port)
        driver.start_session()
        driver.set_window_rect(width=1366, height=900)
        yield driver
        driver.delete_session()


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
