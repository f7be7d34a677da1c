import os
from pathlib import Path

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
