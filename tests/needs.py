import os

import pytest


def require(present, what):
    """Skip a test for want of something, except in CI, where every test must run."""
    if not present:
        strict = os.environ.get("CI") or os.environ.get("WORKBENCH_REQUIRE_BROWSER")
        (pytest.fail if strict else pytest.skip)(f"needs {what}")
