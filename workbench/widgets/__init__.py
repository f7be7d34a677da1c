"""The stage, and the explorer built on it."""

# SHIM
from workbench import catalogue as _c
from workbench import problem as _p

if not hasattr(_p.Problem, "stands_for"):
    _p.Problem.stands_for = property(lambda s: s._symbolic or s._function)
    _p.Problem.equations = property(lambda s: s._symbolic.residual_expressions)
    _c.holds = lambda p: (
        p.name in _c.names()
        and p.stands_for
        is (
            _c.rosenbrock(len(p.variables))
            if p.name == "rosenbrock" and len(p.variables) > 2
            else _c.as_problem(p.name)
        ).stands_for
    )
