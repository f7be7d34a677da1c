"""The `workbench` command: its arguments, its copies, and the real servers it starts."""

import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest

from tests.browser.harness import find_chromium
from tests.needs import require
from tests.ports import free_port, listening
from tests.release import FIRST, SECOND, archive, released
from workbench import cli
from workbench.cli import lessons, servers, versions

CODE = """
import sys, ipywidgets
print("kernel prefix:", sys.prefix)  # a hidden remark
slider, label = ipywidgets.IntSlider(), ipywidgets.HTMLMath("$x^2$ at rest")
slider.observe(lambda change: setattr(label, "value", f"moved to {change.new}"), "value")
ipywidgets.VBox([slider, label])
"""
needs_voila = pytest.mark.skipif(not find_spec("voila"), reason="needs the extra 'teach'")
needs_signals = pytest.mark.skipif(os.name != "posix", reason="stops the server by a signal")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A small notebooks folder in place of the shipped one."""
    folder = tmp_path / "shipped"
    cells = [nbformat.v4.new_markdown_cell("# Title\n$y^2$"), nbformat.v4.new_code_cell(CODE)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    names = ["00_start_here", "01_ravine", "02_ravine_pairs", "exercises/01", "solutions/01"]
    for name in [*names, ".ipynb_checkpoints/00_start_here-checkpoint"]:
        path = folder / f"{name}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(notebook, path)
    monkeypatch.setattr(lessons, "shipped", lambda: folder)
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def launches(source, monkeypatch):
    """What the command would have served."""
    calls = []
    for name in ("run_lab", "run_voila"):
        monkeypatch.setattr(servers, name, lambda *call: calls.append((*call, call[0].exists())))
    return calls


def test_lab_copies_lessons_and_exercises_but_no_solutions(launches, tmp_path):
    assert cli.main(["lab"]) == 0
    folder = tmp_path / "ravine-lessons"
    copied = {path.relative_to(folder).as_posix() for path in folder.rglob("*.ipynb")}
    names = ["00_start_here", "01_ravine", "02_ravine_pairs", "exercises/01"]
    assert copied == {f"{name}.ipynb" for name in names}
    assert launches == [(folder / "00_start_here.ipynb", [], True)]


def test_lab_keeps_edits_and_restores_what_is_missing(launches, tmp_path):
    cli.main(["lab", "mine"])
    edited, deleted, _ = lessons.lessons_in(tmp_path / "mine")
    edited.write_text("my notes")
    deleted.unlink()
    cli.main(["lab", "mine"])
    assert edited.read_text() == "my notes"
    assert deleted.exists()


def rewrite(path, *sources):
    cells = [nbformat.v4.new_code_cell(text, execution_count=len(sources)) for text in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


def called_old(capsys, *flags):
    assert cli.main(["lab", *flags, "mine"]) == 0
    return re.findall(r"^  (\S+)$", capsys.readouterr().out, re.MULTILINE)


def test_lab_names_old_copies_however_edited_and_puts_newer_ones_beside(launches, source, capsys):
    mine, name = source.parent / "mine", "01_ravine.ipynb"
    rewrite(source / name, "a", "b", "c", "d")
    assert called_old(capsys) == []
    rewrite(mine / name, "a", "edited", "c", "added")
    (mine / "00_start_here.ipynb").write_text("no notebook")
    assert called_old(capsys) == []
    rewrite(source / name, "a", "b", "better c", "d")
    rewrite(source / "exercises/01.ipynb", "all new")
    (mine / "01_ravine-v2.ipynb").write_text("a name that is taken")
    before = {path: path.read_bytes() for path in mine.rglob("*.ipynb")}
    assert called_old(capsys) == called_old(capsys) == [name, "exercises/01.ipynb"]
    assert called_old(capsys, "--newer") == called_old(capsys, "--newer") == []
    newer = {
        mine / "01_ravine-v3.ipynb": (source / name).read_bytes(),
        mine / "exercises/01-v2.ipynb": (source / "exercises/01.ipynb").read_bytes(),
    }
    assert {path: path.read_bytes() for path in mine.rglob("*.ipynb")} == before | newer
    assert all(flags == [] for _, flags, _ in launches)


def test_lab_knows_a_copy_from_the_first_release_which_kept_no_record(launches, source, capsys):
    mine, name = source.parent / "mine", "03_step_h.ipynb"
    mine.mkdir()
    rewrite(source / name, "# A new title", "new words")
    rewrite(mine / name, "# A new title", "my words")
    assert called_old(capsys) == []
    rewrite(mine / name, 'wb.source("difference_newton")', "my words")
    assert called_old(capsys) == [name]


@pytest.mark.parametrize("release", [FIRST, SECOND])
def test_lab_knows_every_copy_from_a_release_that_has_changed(tmp_path, release):
    changed = []
    for name in lessons.handed_out():
        if f"notebooks/{name}" in archive(release).namelist():
            old = nbformat.reads(released(f"notebooks/{name}", release)[1], as_version=4)
            new = nbformat.read(lessons.shipped() / name, as_version=4)
            if {cell.source for cell in old.cells} != {cell.source for cell in new.cells}:
                changed.append(name)
            old.cells.append(nbformat.v4.new_markdown_cell("my own words"))
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(json.dumps(old))
    assert versions.outdated(tmp_path) == changed


@pytest.mark.parametrize(
    ("line", "folder", "flags"),
    [
        ("--port 9000", "ravine-lessons", "--port 9000"),
        ("--ServerApp.base_url /x -y", "ravine-lessons", "--ServerApp.base_url /x -y"),
        ("mine --port 9000", "mine", "--port 9000"),
        ("--port 9000 mine", "mine", "--port 9000"),
        ("--port=9000 mine", "mine", "--port=9000"),
        ("--no-browser mine --ip ::1", "mine", "--no-browser --ip ::1"),
    ],
)
def test_a_flags_value_is_not_the_folder(launches, tmp_path, line, folder, flags):
    cli.main(["lab", *line.split()])
    assert launches == [(tmp_path / folder / "00_start_here.ipynb", flags.split(), True)]


def test_a_folder_that_cannot_be_made_is_reported(launches, tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert cli.main(["lab", "taken"]) == 1
    assert "choose another DIR" in capsys.readouterr().err
    assert not launches


@pytest.mark.parametrize(
    ("line", "status"),
    [("", 0), ("lab -h", 0), ("present --help", 0), ("--version", 0), ("lba", 2), ("lab a b", 2)],
)
def test_help_and_misuse_start_nothing(launches, tmp_path, line, status):
    with pytest.raises(SystemExit) as caught:
        cli.main(line.split())
    assert caught.value.code == status
    assert not launches and list(tmp_path.iterdir()) == [tmp_path / "shipped"]


@needs_voila
@pytest.mark.parametrize("wanted", ["1", "01", "Ravine", "01_ravine", "01_ravine.ipynb"])
def test_present_serves_a_copy_of_a_shipped_lesson(launches, source, wanted):
    assert cli.main(["present", "--theme", "dark", wanted]) == 0
    [(notebook, flags, existed)] = launches
    assert (notebook.name, flags, existed) == ("01_ravine.ipynb", ["--theme", "dark"], True)
    assert notebook.parent != source


@needs_voila
def test_present_serves_a_path_in_place(launches, tmp_path):
    (tmp_path / "talk.ipynb").touch()
    cli.main(["present", "talk.ipynb"])
    assert launches == [(tmp_path / "talk.ipynb", [], True)]


@needs_voila
@pytest.mark.parametrize(
    ("wanted", "words"), [("9", "no lesson"), ("gone.ipynb", "no lesson"), ("rav", "Several")]
)
def test_present_lists_the_choices(launches, capsys, wanted, words):
    assert cli.main(["present", wanted]) == 1
    assert re.search(f"{words}.*01_ravine, 02_ravine_pairs", capsys.readouterr().err)


@pytest.mark.parametrize("encoding", ["cp1251", "ascii"])
@pytest.mark.parametrize("line", ["--help", "present --help", "lab 课程", "present 课程", "课程"])
def test_every_message_prints_in_any_encoding(launches, monkeypatch, encoding, line):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    with suppress(SystemExit):
        cli.main(line.split())
    assert re.search(rb"Voil|u8bfe", stream.buffer.getvalue())


def test_present_says_how_to_install_voila(launches, monkeypatch, capsys):
    monkeypatch.setattr(cli.commands, "find_spec", lambda name: None)
    assert cli.main(["present", "1"]) == 1
    assert 'pip install -e ".[teach]"' in capsys.readouterr().err


@contextmanager
def serving(source, *arguments, stop, login=None):
    """Run the real command for a user whose own Jupyter settings are all unsuitable."""
    home = source.parent / "home"
    (home / "kernels/python3").mkdir(parents=True)
    stranger = {"argv": ["another-python"], "display_name": "Other", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(stranger))
    theirs = {"ServerApp": {"ip": "127.0.0.2"}, "LabApp": {"extension_manager": "pypi"}}
    for section, settings in (login or {}).items():
        theirs.setdefault(section, {}).update(settings)
    for name in ("jupyter_server_config.json", "jupyter_lab_config.json"):
        (home / name).write_text(json.dumps(theirs))
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = {**os.environ, **dict.fromkeys(folders, str(home)), "PATH": os.defpath}
    environment["JUPYTER_PREFER_ENV_PATH"] = "0"
    port = free_port()
    script = (
        "import mimetypes, pathlib, runpy, signal, workbench.cli.lessons as lessons;"
        "mimetypes.add_type('text/plain', '.js');"  # stands in for some Windows registries
        "signal.signal(signal.SIGINT, signal.default_int_handler);"  # background jobs ignore it
        f"lessons.shipped = lambda: pathlib.Path({str(source)!r});"
        "runpy.run_module('workbench', run_name='__main__')"
    )
    command = [sys.executable, "-c", script, *arguments, "--no-browser", "--port", str(port)]
    log = home / "log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 120
        pattern = rf"http://127\.0\.0\.1:{port}/\S*(?=\s)"
        # Jupyter prints its address before it listens there.
        while not ((url := re.search(pattern, log.read_text())) and listening(port)):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield url[0]
        server.send_signal(stop)
        assert server.wait(timeout=60) == 0, log.read_text()
    finally:
        server.kill()
        server.wait()


def fetch(url):
    with build_opener(ProxyHandler({})).open(url, timeout=120) as response:
        return response.read().decode()


@pytest.mark.slow
@needs_signals
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_lab_is_private_and_offline_and_stops(source, stop):
    with serving(source, "lab", stop=stop) as url:
        root, _, token = url.partition("/lab/tree/00_start_here.ipynb")
        assert "01_ravine.ipynb" in fetch(f"{root}/api/contents{token}")
        with pytest.raises(HTTPError, match="403"):
            fetch(f"{root}/api/contents")
        kernels = json.loads(fetch(f"{root}/api/kernelspecs{token}"))["kernelspecs"]
        assert kernels["python3"]["spec"]["argv"][0] == "python"
        page = fetch(url)
        assert '"can_install": false' in page
        assert "apputils-extension:announcements" in page  # among the disabled extensions


@pytest.mark.slow
@needs_voila
@needs_signals
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_present_is_private_and_offline_and_stops(source, stop):
    with serving(source, "present", "0", stop=stop) as url:
        page = fetch(url)
        assert f"kernel prefix: {sys.prefix}" in page
        assert "a hidden remark" not in page
        assert not re.search(r'(href|src)="https?:|import\("https?:', page)
        root = url.partition("?")[0]
        assert "kernel prefix" not in fetch(root)
        script = re.search(r'src="/(\S*slides\.js)', page)[1]
        with build_opener(ProxyHandler({})).open(root + script, timeout=120) as response:
            assert response.headers.get_content_type() == "text/javascript"


@pytest.mark.slow
@needs_voila
@needs_signals
def test_present_gives_its_pictures_only_for_the_configured_token(source):
    (source.parent / "plan.svg").write_text("<svg>private</svg>")
    talk = shutil.copy(source / "00_start_here.ipynb", source.parent)
    login = {"IdentityProvider": {"token": "configured"}}
    with serving(source, "present", talk, stop=signal.SIGTERM, login=login) as url:
        root = url.partition("?")[0]
        assert "private" in fetch(f"{root}voila/files/plan.svg?token=configured")
        for path in ("plan.svg", "voila/files/plan.svg", "voila/files/plan.svg?token=wrong"):
            assert "private" not in fetch(root + path)


@needs_voila
@pytest.mark.parametrize(
    ("file", "line", "login"),
    [
        ("server", "c.ServerApp.token = 'a'", {"token": "a"}),
        ("lab", "c.PasswordIdentityProvider.hashed_password = 'b'", {"hashed_password": "b"}),
        ("server", "c.IdentityProvider.token = ''", {}),
    ],
)
def test_present_reads_the_login_that_lab_would(tmp_path, monkeypatch, file, line, login):
    from workbench.cli.presenter import configured_login

    (tmp_path / f"jupyter_{file}_config.py").write_text(line)
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    assert configured_login().IdentityProvider == login


@pytest.mark.slow
@needs_voila
@needs_signals
def test_presented_widgets_are_live_with_no_outside_request(source):
    require(chromium := find_chromium(), "Chromium on PATH, or its path in CHROMIUM")
    # In a process of its own: Playwright allows one driver to a thread, and tests/browser has it.
    script = """if True:
        import sys
        from playwright.sync_api import sync_playwright
        with sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=sys.argv[1]).new_page()
            page.route(
                lambda url: not url.startswith("http://127.0.0.1:"),
                lambda route: (print(route.request.url), route.abort()),
            )
            page.goto(sys.argv[2])
            page.wait_for_selector(".widget-htmlmath mjx-container", timeout=90_000)
            page.press(".noUi-handle", "ArrowRight")
            page.wait_for_selector("text=moved to 1")
    """
    with serving(source, "present", "0", stop=signal.SIGTERM) as url:
        visit = [sys.executable, "-c", script, str(chromium), url]
        result = subprocess.run(visit, capture_output=True, text=True, timeout=240)
    assert result.returncode == 0, result.stderr
    assert result.stdout == ""
