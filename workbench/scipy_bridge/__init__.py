"""Our methods inside SciPy, and SciPy's among ours."""
