import os
from pathlib import Path
from unittest import mock

import pytest

# The matrices are tiny, and BLAS's idle threads would take a core from the other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

BROWSER_TESTS = Path(__file__).parent / "browser"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if BROWSER_TESTS in item.path.parents:
            item.add_marker("slow")
    # The quick tests go last, so that the cores finish together.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


@pytest.fixture(scope="session", autouse=True)
def jupyter_home(tmp_path_factory):
    """Keep every kernel and server away from the developer's own Jupyter settings."""
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    with mock.patch.dict(os.environ, {name: str(tmp_path_factory.mktemp(name)) for name in homes}):
        yield


@pytest.fixture(autouse=True)
def environment():
    """The commands change the environment, and some tests run them in this process."""
    with mock.patch.dict(os.environ):
        yield
