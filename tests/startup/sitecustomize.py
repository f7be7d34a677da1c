"""Runs first in every Python that `make test` starts: servers, kernels and nbgrader too."""

import atexit
import gc
import os
import sys

# jsonschema takes 1.5 s to build this optional parser of IRIs, which nothing here checks.
sys.modules["rfc3987_syntax"] = None
# Imports and SymPy's cache make many objects that stay, and each full collection visits them all.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

FORKED = {"ipykernel_launcher", "workbench", "nbgrader", "alembic", "jupyterhub-singleuser"}
command = sys.orig_argv[sys.orig_argv.index("-m") + 1 if "-m" in sys.orig_argv else 1 :]
if "FORKED_KERNELS" in os.environ and command and os.path.basename(command[0]) in FORKED:
    import forked_kernels

    forked_kernels.stand_in(command)
