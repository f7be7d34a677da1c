"""What a point is under constraints, by the Karush–Kuhn–Tucker conditions.

The active constraints are solved for some of the variables, and what is left of f is examined like
any other function. The point found must then be feasible, with no negative multiplier.
"""

import itertools
import math

import numpy as np

from workbench.derivatives.restricted import Restricted
from workbench.methods.linearised import (
    Face,
    Planes,
    bending,
    blocking,
    multipliers_at,
    violations,
)
from workbench.methods.sqp import quadratic_programme, sqp
from workbench.numerics.linalg import Singular, norm
from workbench.numerics.precision import (
    Matrix,
    Number,
    Point,
    is_finite,
    measured_in,
    oblique,
    relative_size,
    roundoff,
    scale,
    shifted,
    units_of,
)
from workbench.problem import Problem
from workbench.solving import point as unconstrained
from workbench.solving import thresholds as limit
from workbench.solving.finding import Finding, Kind
from workbench.solving.irregular import break_at
from workbench.text import wording

_MOST_NAMED = 6  # constraints in one sentence


def examine(
    problem: Problem, x: Point, within: Number = limit.VAGUEST, start: Point | None = None
) -> Finding:
    """Look for a KKT point `within` this distance of x; with no constraints, a stationary one."""
    if not problem.constraints:
        return unconstrained.examine(problem, x, within, start)
    start = x - x if start is None else start
    try:
        finding = _examine(problem, x, within, start)
        if finding.state == "sloping" and (units := _finer_units(problem, x)) is not None:
            with measured_in(units):
                finer = _examine(problem, x, within, start)
            finding = finer if finer.kind else finding
    except Singular:
        finding = Finding("edge")
    return finding._replace(steepness=norm(residual(problem, x)))


def residual(problem: Problem, x: Point) -> Point:
    """Return what vanishes at a KKT point: ∇f − Σ λᵢ∇cᵢ, each λᵢcᵢ, and each violation."""
    g = problem.gradient(x)
    if not problem.constraints:
        return g
    try:
        planes = Planes(problem, x)
        multipliers = planes.multipliers(g) if is_finite(g) else planes.values * math.nan
    except Singular:
        return np.full(len(x) + 2 * len(problem.constraints), math.nan)
    balance = g - multipliers @ planes.normals / planes.units
    return np.concatenate([balance, multipliers * planes.values, planes.violations])


def active_at(problem: Problem, x: Point) -> list[bool]:
    """Tell which constraints x lies on, as nearly as a method can place it."""
    return (abs(_distances(problem, x)) <= roundoff(x) ** limit.BY_VALUES_POWER).tolist()


def broken_at(problem: Problem, x: Point) -> str:
    """Say which constraints are broken, the worst first, and by how much; "" if none is."""
    if not (amounts := violations(problem, x)).any():
        return ""
    active = active_at(problem, x)
    order = np.argsort(-abs(_distances(problem, x)), kind="stable").tolist()
    # Far out, a gap between planes that never meet is small beside x, and still real.
    parted = all(c.linear for c in problem.constraints) and _is_dead_end(problem, x)
    broken = [i for i in order if amounts[i] != 0 and (parted or not active[i])]
    if not broken:
        return ""
    faults = [
        f"is broken by {wording.number(a)}" if a == a else "is undefined" for a in amounts.tolist()
    ]
    words = _listed([f"{problem.constraints[i].text} {faults[i]}" for i in broken])
    if is_finite(amounts) and _is_dead_end(problem, x):
        return f"{words}. No short step mends that: there may be no feasible point, or none nearby."
    return f"{words}."


def kkt_point_near(problem: Problem, x: Point) -> Point | None:
    """Return the KKT point beside x, or else the one that SQP reaches from there."""
    steps = (item for item in sqp(problem, x) if isinstance(item, np.ndarray))
    try:
        for y in itertools.chain([x], itertools.islice(steps, limit.MOST_SQP_STEPS)):
            if (finding := examine(problem, y)).kind:
                return finding.point
    except ArithmeticError:
        return None
    return None


def _examine(problem: Problem, x: Point, within: Number, start: Point) -> Finding:
    planes, g = Planes(problem, x), problem.gradient(x)
    near = abs(planes.distances) <= within
    if (planes.violations[~near] > 0).any():
        return Finding("infeasible")
    if not within:
        return Finding("sloping")
    if not near.any():
        return _on_face(problem, x, [], within, start)
    W = problem.hessian(x) - bending(problem, x, multipliers_at(problem, x, within))
    solved = quadratic_programme(g, W, planes.only(near))
    finding = _on_face(problem, x, solved[2].rows, within, start) if solved else Finding("sloping")
    if finding.state in ("stationary", "kink", "irregular"):
        return finding
    rows = np.flatnonzero(near).tolist()
    kink = within >= limit.VAGUEST and _kink(problem, x, rows)
    return kink or _dependent(problem, x, rows, within) or finding


def _finer_units(problem: Problem, x: Point) -> Point | None:
    """Return the units that the constraints imply, if a coordinate at 0 has one far too long.

    At (0, 10⁻¹²), x + y ≤ 10⁻¹² shows that x too is measured in 10⁻¹².
    """
    planes = Planes(problem, x)
    terms = abs(planes.normals[planes.sizes > 0]).T / planes.sizes[planes.sizes > 0]
    shared = terms[:, (terms > 0).sum(axis=0) > 1].max(axis=1, initial=1)
    return planes.units / shared if shared.max() > limit.FAR_OUT else None


def _kink(problem: Problem, x: Point, rows: list[int]) -> Finding | None:
    for c in (problem.constraints[i] for i in rows if break_at(problem.constraints[i], x)):
        remark = "so no smooth test applies. Write it as several smooth constraints."
        return Finding("irregular", remark=f"{c.text} has a kink here, {remark}")
    return Finding(state) if (state := break_at(problem, x)) else None


def _on_face(problem: Problem, x: Point, rows: list[int], within: Number, start: Point) -> Finding:
    """Examine f where these constraints hold as equations. Let go of any that does not press."""
    if rows:
        finding = _restricted(problem, x, rows, within, start)
    else:
        finding = unconstrained.examine(problem, x, within, start)
    if not finding.kind or finding.point is None:
        return finding
    y, error, eps = finding.point, finding.error + 0 * x, roundoff(x)
    planes, (g, H, g_error, _) = Planes(problem, y), problem._measured(y)
    play = abs(planes.normals) @ ((error + abs(y) * (limit.ROUNDING * eps)) / planes.units)
    active = (abs(planes.values) <= limit.OVERSHOOT * play) | np.isin(range(len(play)), rows)
    if (planes.violations[~active] > 0).any() or not is_finite(g):
        return Finding("sloping")
    face = Face(planes.normals, rows)
    if len(face.rows) < len(rows) or _is_singular(problem, y, planes, face, error):
        return Finding("blurred")
    multipliers = face.weights(g * planes.units)
    W = abs(H if is_finite(H) else 0 * np.outer(g, g)) + abs(bending(problem, y, multipliers))
    noise = face.spread((W @ error + g_error + abs(g) * (limit.ROUNDING * eps)) * planes.units)
    idle = [i for i in rows if not planes.equalities[i] and multipliers[i] <= noise[i]]
    if idle:
        weakest = min(idle, key=lambda i: multipliers[i] * planes.lengths[i])
        return _on_face(problem, x, [i for i in rows if i != weakest], within, start)
    if rows and (kink := _kink(problem, y, rows)):
        return kink
    multipliers = multipliers * (abs(multipliers) > noise) + 0
    others = [i for i in np.flatnonzero(active).tolist() if i not in rows]
    independent = len(Face(planes.normals, [*rows, *others]).rows) == active.sum()
    one_sided = independent and len(others) == 1 and not planes.equalities[others].any()
    kind = _kind(finding.kind, not planes.equalities[rows].all(), bool(others) and not one_sided)
    found = finding._replace(kind=kind, multipliers=multipliers, active=active.tolist())
    return found._replace(remark=_remark(problem, found, independent))


def _restricted(
    problem: Problem, x: Point, rows: list[int], within: Number, start: Point
) -> Finding:
    constraints = [problem.constraints[i] for i in rows]
    source = Restricted(problem, constraints, x)
    free = source.free
    finding = Finding("stationary", x[free], x[free] * 0, "minimum")  # a corner has no way along
    if len(free):
        restricted = Problem(source)
        with measured_in(source.units[free]):
            finding = unconstrained.examine(restricted, x[free], within, start[free])
            if finding.state == "plateau" and _is_constant(restricted, x[free], start[free]):
                error = scale(x[free]) * (limit.ROUNDING * roundoff(x))
                finding = Finding(
                    "stationary", x[free] * (abs(x[free]) > error), error, "degenerate"
                )
    if finding.point is None or not is_finite(y := source.point(finding.point).copy()):
        return Finding(finding.state if finding.point is None else "sloping")
    error = source.spread(finding.error + finding.point * 0, y)
    dust = scale(y) * roundoff(y) ** limit.SETTLED_POWER
    for i in np.flatnonzero((abs(y) <= dust) & (y != 0)).tolist():
        zeroed = shifted(y, i, -y[i])
        as_good = all(abs(c.value(zeroed)) <= abs(c.value(y)) for c in constraints)
        if i not in free and (as_good or abs(y[i]) <= error[i]):
            error[i], y = error[i] + abs(y[i]), zeroed
    return finding._replace(point=y, error=error)


def _is_constant(restricted: Problem, u: Point, start: Point) -> bool:
    """Tell a face on which f is the same everywhere, as an edge of a linear programme can be."""
    ways = [oblique(u, k) * limit.FURTHEST * (-1 / 4) ** k for k in range(10)]
    probes = [restricted._measured(v) for v in [u, start, u * 0, *(u + way for way in ways)]]
    sloping = any((abs(g) > limit.OVERSHOOT * error).any() for g, _, error, _ in probes)
    return not sloping and is_finite(probes[-1][0])  # the far ones may be off a curved face


def _kind(on_face: Kind, pressed: bool, hemmed_in: bool) -> Kind:
    """Turn the kind on a face into the kind in the feasible set.

    f rises off an inequality that is `pressed`. Further active constraints may have `hemmed_in`
    the point so that no way down is left.
    """
    if on_face == "minimum":
        return on_face
    if on_face == "maximum" and not pressed:
        return on_face
    return "degenerate" if hemmed_in or on_face == "degenerate" else "saddle"


def _remark(problem: Problem, finding: Finding, independent: bool) -> str:
    entries = zip(problem.constraints, np.asarray(finding.multipliers), finding.active, strict=True)
    active = [(c, multiplier) for c, multiplier, is_active in entries if is_active]
    if not active:
        return "No constraint is active."
    named = [f"{c.text} (multiplier {wording.number(value, 6)})" for c, value in active]
    sentences = [f"Active: {_listed(named)}."]
    if not independent:
        sentences += ["Their gradients are dependent, so other multipliers may do as well."]
    linear = problem._source.is_of_degree(1) and all(c.linear for c in problem.constraints)
    if finding.kind == "degenerate" and linear:
        sentences += ["In a linear programme, every KKT point is a minimum."]
    strict = [c.text for c, _ in active if c.strict]
    if strict:
        sentences += [f"The point is on the boundary of {_listed(strict)}, taken as not strict."]
    return " ".join(sentences)


def _is_singular(problem: Problem, y: Point, planes: Planes, face: Face, error: Point) -> bool:
    """Tell whether the normals could become dependent within the error of y (Kantorovich)."""
    curved = [i for i in face.rows if not problem.constraints[i].linear]
    if not curved:
        return False
    reach = face.spread(planes.units / planes.units)  # the most that a unit force asks of each
    doubt = relative_size(error, y) + (reach @ planes.lengths) * roundoff(y)
    bends = sum(reach[i] * _bend(problem, y, i) for i in curved)
    return not bends * doubt * limit.MARGIN < 1


def _bend(problem: Problem, x: Point, i: int) -> Number:
    return (abs(problem.constraints[i].hessian(x)) * scale(x) * scale(x)[:, None]).max()


def _dependent(problem: Problem, x: Point, rows: list[int], within: Number) -> Finding | None:
    """Follow Newton's method to where these constraints meet. Say so if their gradients fail."""
    if all(problem.constraints[i].linear for i in rows):
        return None
    y, settled = x, roundoff(x) ** limit.SETTLED_POWER
    for _ in range(limit.MOST_SQP_STEPS):
        planes = Planes(problem, y)
        step = Face(planes.normals, rows).step(-planes.values)
        if not settled < norm(step) <= limit.VAGUEST:
            break
        y = y + step * planes.units
    bends, lengths = np.array([_bend(problem, y, i) for i in rows]), planes.lengths[rows]
    apart = abs(planes.values[rows]) > (lengths + bends) * settled
    normals = planes.normals[rows] * (kept := lengths > bends * limit.SHARP)[:, None]
    if (
        apart.any()
        or relative_size(y - x, x) > within
        or _is_open(normals, planes.equalities[rows])
    ):
        return None
    for i in itertools.compress(rows, ~kept):
        if (radii := _radii(problem.constraints[i], y)).any():
            units = np.minimum(radii, units_of(x))
            if not (np.maximum(abs(y), units) * limit.MARGIN < scale(y)).any():
                return Finding("blurred")
            with measured_in(units):
                return _examine(problem, x, within, x)
    names = _listed([problem.constraints[i].text for i in rows])
    fault = f"gradients of {names} are dependent" if rows[1:] else f"gradient of {names} vanishes"
    g, face = problem.gradient(y) * planes.units, Face(normals, range(len(rows)), limit.PARALLEL)
    unbalanced = norm(g - face.weights(g) @ normals) > norm(g) * limit.VAGUEST
    gap = relative_size(y - x, x)
    where = (
        "here, to working precision"
        if gap <= limit.SHARP
        else f"about {wording.number(gap, 1)} away"
    )
    sentence = f"the {fault} {where}"
    sentence += ", and as far as this scale shows, no multipliers exist." if unbalanced else "."
    return Finding("irregular", remark=f"{sentence} The KKT test cannot tell if this is a minimum.")


def _radii(c: Problem, x: Point) -> Point:
    """Return how far the boundary is from where ∇c vanishes: 0, unless it is as on a tiny disc."""
    if (centre := unconstrained.examine(c, x, limit.FAR_OUT).point) is None:
        return x * 0
    blur, bends = abs(centre) * (limit.ROUNDING * roundoff(x)), abs(c.hessian(centre))
    if not (depth := abs(c.value(centre))) > blur @ bends @ blur:
        return x * 0
    return (float(depth) / bends.diagonal().astype(float)) ** 0.5


def _is_open(normals: Matrix, equalities: Point) -> bool:
    """Tell whether Mangasarian and Fromovitz's condition holds, which makes KKT necessary.

    The equalities must be independent, and some step along them must enter every inequality.
    """
    if len(Face(normals, np.flatnonzero(equalities), limit.PARALLEL).rows) < equalities.sum():
        return False
    needs = np.array([norm(normal) or 1 for normal in normals]) * ~equalities
    face = blocking(normals, needs, equalities, needs)
    return bool(face and norm(face.step(needs)) * limit.PARALLEL < 1)


def _is_dead_end(problem: Problem, x: Point) -> bool:
    """Tell whether the constraints, made linear at x, have no common point within reach."""
    try:
        planes = Planes(problem, x)
    except Singular:
        return False
    face = blocking(planes.normals, -planes.values, planes.equalities, planes.sizes)
    curved = not all(c.linear for c in problem.constraints)
    return not face or (curved and norm(face.step(-planes.values)) > limit.FAR_OUT)


def _distances(problem: Problem, x: Point) -> Point:
    """Return how far inside each constraint x is. Where a gradient is undefined, only the sign."""
    distances = []
    for c in problem.constraints:
        value, length = c.value(x), norm(c.gradient(x) * scale(x))
        distances.append(value / length if 0 < length < math.inf else value and value * math.inf)
    return np.array(distances)


def _listed(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    *others, last = [*items[:_MOST_NAMED], f"{more} more"] if more > 0 else items
    return f"{', '.join(others)} and {last}" if others else last
