import pytest

from tests.browser import harness
from tests.needs import require


@pytest.fixture(scope="package")
def browser():
    require(harness.find_chromium(), "Chromium on PATH, or its path in CHROMIUM")
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with harness.serve(tmp_path_factory.mktemp("lab"), "lab") as server:
        yield server


@pytest.fixture
def lab(browser, server):
    """Return a function that runs cells in JupyterLab. No test may leave a console error."""
    notebooks = []

    def lab(*cells, name=None):
        cells = None if name else ["import workbench as wb", *cells]
        notebooks.append(harness.Notebook(browser, server, cells, name))
        notebooks[-1].run_all()
        return notebooks[-1]

    yield lab
    for notebook in notebooks:
        problems = list(notebook.page.problems)
        notebook.close()
        assert problems == []
