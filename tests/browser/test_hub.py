"""The guide's JupyterHub, on loopback. Its users are names with a home in a temporary folder."""

import csv
import os
import re
import secrets
import sys
from importlib.util import find_spec
from pathlib import Path

import nbformat
import pytest

from tests.browser import harness
from tests.cli.marking.handins import answered
from tests.exercises.masters import MASTERS, checks_of, read
from tests.needs import require
from tests.ports import free_port

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs/hub.md").read_text("utf-8")
SHEET = MASTERS["01"].stem
PASSWORD = secrets.token_hex(16)
# In place of the system's accounts, and of the ports that a real hub would take.
THROW_AWAY = """
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = {password!r}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/home/{{username}}"
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.Spawner.args += ["--allow-root", "--LabApp.expose_app_in_browser=True"]
c.Spawner.args += ["--LanguageServerManager.autodetect=False"]
c.Spawner.env_keep = ["PYTHONPATH", "FORKED_KERNELS", "OPENBLAS_NUM_THREADS", "OPENBLAS_CORETYPE"]
"""


@pytest.fixture
def hub(tmp_path):
    """Start the hub with `tmp_path` for /srv/ravine, and give its address."""
    require(os.name == "posix" and find_spec("jupyterhub"), "JupyterHub")
    for name in ("exchange", "hub"):
        (tmp_path / name).mkdir()
    (tmp_path / "workbench").symlink_to(ROOT)
    for name, text in re.findall(r"```python\n# /srv/ravine/(\S+)\n(.*?)```", GUIDE, re.DOTALL):
        (tmp_path / name).write_text(text.replace("/srv/ravine", str(tmp_path)))
    ports = [free_port() for _ in range(3)]
    with (tmp_path / "hub/jupyterhub_config.py").open("a") as config:
        config.write(THROW_AWAY.format(password=PASSWORD, folder=tmp_path, ports=ports))
    command = [sys.executable, "-m", "jupyterhub"]
    with harness.running(command, ports[0], tmp_path, cwd=tmp_path / "hub"):
        yield f"http://127.0.0.1:{ports[0]}"


class User(harness.Notebook):
    """Somebody who has logged in, and opened the first lesson."""

    def __init__(self, browser, hub, name):
        self.page = page = harness.watched_page(browser)
        login = f"{hub}/hub/login?next=/hub/user-redirect/lab/tree/00_start_here.ipynb"
        for _ in range(300):  # the proxy listens before it knows the hub
            if page.request.get(login).ok:
                break
            page.wait_for_timeout(200)
        page.goto(login)
        page.locator("[name=username]").fill(name)
        page.locator("[name=password]").fill(PASSWORD)
        page.locator("[name=password]").press("Enter")
        page.wait_for_url(f"{hub}/user/{name}/lab**")
        self.wait_for_kernel()

    def shell(self, command):
        line = f"get_ipython().system({command!r}); print('status', _exit_code)"
        assert (output := self.python(line)).endswith("status 0"), output


def test_a_sheet_goes_through_the_exchange_and_back(browser, hub, tmp_path):
    with User(browser, hub, "lecturer") as lecturer, User(browser, hub, "student1") as student:
        student.python(harness.LIGHT + harness.NO_PICTURES)
        student.run_all()
        harness.press(explorer := student.explorer(), "Reveal")
        assert harness.path_of(explorer)
        lecturer.shell("workbench course my-course")
        folder = tmp_path / "home/student1" / SHEET
        for who, command in re.findall(r"(?m)^\| (you|a student)\b.*\| `(.+)` \|$", GUIDE):
            command = command.replace("SHEET", SHEET)
            if who == "you":
                lecturer.shell(f"cd my-course && {command}")
                continue
            if "submit" in command:
                sheet = folder / f"{SHEET}.ipynb"
                nbformat.write(answered(read(sheet), read(MASTERS["01"])), sheet)
            student.shell(f"{command} --CourseDirectory.student_id=student1")  # not the account's

    with (tmp_path / "home/lecturer/my-course/grades.csv").open() as file:
        [row] = csv.DictReader(file)
    full = sum(cell.metadata.nbgrader.points for cell in checks_of(read(MASTERS["01"])).values())
    assert (row["student_id"], float(row["score"])) == ("student1", full) and row["timestamp"]
    [feedback] = folder.glob("feedback/*/*.html")
    assert "✓ Right" in feedback.read_text("utf-8")
