import contextlib
import os
import socket
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pytest

# The matrices are tiny, and BLAS's idle threads would take a core from the other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

TESTS = Path(__file__).parent


def pytest_configure(config):
    """Spare each program seconds of imports. The other half of this is in `sitecustomize.py`."""
    if sys.platform != "linux" or hasattr(config, "workerinput"):
        return
    config.add_cleanup((stack := contextlib.ExitStack()).close)
    address = os.environ["FORKED_KERNELS"] = f"{stack.enter_context(TemporaryDirectory())}/kernels"
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(address)
        listener.listen()
        command = [sys.executable, TESTS / "startup/forked_kernels.py", str(listener.fileno())]
        server = stack.enter_context(subprocess.Popen(command, pass_fds=[listener.fileno()]))
    stack.callback(server.kill)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since a test in a browser spends part of its time waiting."""
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file goes to one worker. A browser is slow to warm up, so as few workers as can get one."""
    for_lessons = max(1, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)) - 2)
    for item in items:
        group = item.nodeid.partition("::")[0]
        if group.startswith("tests/browser/"):
            item.add_marker("slow")
            group = "browser"
            if "lesson" in item.fixturenames:
                group = f"lessons{item.callspec.indices['lesson'] % for_lessons}"
        item.add_marker(pytest.mark.xdist_group(group))
    # The quick tests go last, so that the cores finish together. Those that need a fresh page go
    # first, and leave it to the others.
    items.sort(key=lambda item: [not item.get_closest_marker(m) for m in ("fresh_page", "slow")])


@pytest.fixture(scope="session", autouse=True)
def jupyter_home(tmp_path_factory):
    """Keep every kernel and server away from the developer's own Jupyter settings."""
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    with mock.patch.dict(os.environ, {name: str(tmp_path_factory.mktemp(name)) for name in homes}):
        yield


@pytest.fixture(autouse=True)
def others_warnings():
    """SymPy 1.14 calls a function that mpmath 1.4 deprecates, and conda installs that pair."""
    warnings.filterwarnings("ignore", "bitcount function is deprecated")


@pytest.fixture(autouse=True)
def environment():
    """The commands change the environment, and some tests run them in this process."""
    with mock.patch.dict(os.environ):
        yield
