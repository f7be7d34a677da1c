"""What a point is: stationary or not, of what kind, and how surely. It knows of no run.

Only evidence counts. A regular point needs a gradient that crosses zero as the Hessian foretells.
A degenerate one needs Newton's method to close in on it, and f to leave it as a power does.
"""

import itertools

import numpy as np

from workbench.numerics.linalg import norm
from workbench.numerics.precision import (
    Number,
    Point,
    context,
    is_finite,
    like,
    measured_in,
    relative_size,
    roundoff,
    scale,
    to_array,
)
from workbench.problem import Problem
from workbench.solving import thresholds as limit
from workbench.solving.finding import Finding, Kind
from workbench.solving.irregular import break_at, dies_away, on_a_stair, outside, reach_along
from workbench.solving.model import Model, Modeller, approach, gauss_newton_model, newton_model

_BLURRED = Finding("blurred")


def examine(
    problem: Problem, x: Point, within: Number = limit.VAGUEST, start: Point | None = None
) -> Finding:
    """Look for a stationary point, if Newton's step puts one `within` this distance of x.

    start: a place worth a look, should f seem to ignore some direction.
    """
    model = newton_model(problem, x)
    steepness = max(norm(model.gradient), norm(model.gradient_error)) if model else None
    if model and model.distance <= within:
        finding = _stationary(problem, model, x - x if start is None else start)
    elif model and on_a_stair(problem, model):
        finding = Finding("plateau")
    else:
        guess = x + model.step if model and model.distance < 1 else None
        finding = Finding("sloping" if model else "edge", guess)
    if finding.kind or within >= limit.VAGUEST:
        place = finding.point if finding.kind and finding.point is not None else x
        doubtful = finding.kind is None or (problem.differenced and finding.kind == "degenerate")
        if state := break_at(problem, place):
            finding = Finding(state)
        elif doubtful and finding.state != "edge" and outside(problem, place):
            finding = Finding("edge")
    return finding._replace(steepness=norm(problem.gradient(x)) if steepness is None else steepness)


def _stationary(problem: Problem, first: Model, start: Point) -> Finding:
    """Try to confirm a regular point, by ever more careful models, and then a degenerate one."""
    regular, model, firm = _regular(problem, first, newton_model)
    x = model.x
    if not regular and problem.differenced:  # at 10⁻¹⁶, differences take steps that are too short
        tidy = x * (abs(x) > scale(x) * roundoff(x) ** limit.SETTLED_POWER)
        again = (tidy != x).any() and newton_model(problem, tidy)
        regular = _regular(problem, again, newton_model)[0] if again else None
    if not regular and dies_away(problem, model):
        return Finding("edge", x)
    if not regular and problem.has_residuals and x.dtype != object:
        regular = _by_jacobian(problem, first.x)
    precise = _in_more_digits(problem, x) if not regular and model.flat.any() else None
    if precise and not precise.flat.any():
        found, _, surer = _regular(problem, precise, newton_model)
        regular = found and found._replace(point=like(x, found.point), error=like(x, found.error))
        firm = firm | (surer & ~model.flat)
    finding = regular or _degenerate(problem, first, model, firm, precise, start)
    return finding if relative_size(finding.error + 0 * x, x) <= limit.VAGUEST else _BLURRED


def _in_more_digits(problem: Problem, x: Point) -> Model | None:
    """A fit gets none: a table's own rounding can make it regular, anywhere along its valley."""
    cheap = problem._expression_known and problem._effort * len(x) ** 2 <= limit.MOST_WORK
    if problem.fit or x.dtype == object or not cheap:
        return None
    return newton_model(problem, to_array(x, context(limit.MORE_DIGITS)))


def _degenerate(
    problem: Problem, first: Model, model: Model, firm: Point, precise: Model | None, start: Point
) -> Finding:
    x, eps = model.x, roundoff(model.x)
    closed_in = model.distance <= max(first.distance / limit.MARGIN, limit.ROUNDING * eps)
    if not (closed_in or (abs(model.slopes) <= model.noise)[~firm].all()):
        return Finding("edge", x) if first.distance < limit.SHARP else _BLURRED
    reaches = [reach_along(problem, model, k, start) for k in np.flatnonzero(~firm).tolist()]
    if None in reaches or reaches.count(np.inf) == len(x):
        return Finding("plateau")
    level = np.inf in reaches or 0 in reaches  # all along some direction, or on a floor
    if level and problem.differenced and relative_size(x, start) > limit.MARGIN:
        return _BLURRED  # so far out, differences cannot tell a level valley from a gentle slope
    if precise:  # what floats take for level may be a slope in many digits
        lost = (precise.gradient != 0) & ~(model.hessian != 0).any(axis=1)
        if precise.distance > limit.VAGUEST or (np.inf in reaches and lost.any()):
            return Finding("plateau")
    lengths = np.array([0 if reach == np.inf else reach for reach in reaches])
    error = model.spans[:, ~firm] @ lengths + abs(model.step) + model.shift_by(model.noise * firm)
    return _found(x, error + scale(x) * eps, _kind(model.curvatures[firm], len(x)))


def _by_jacobian(problem: Problem, x: Point) -> Finding | None:
    """Confirm a point at which J has full rank, and keeps it well beyond the point's error."""
    model = gauss_newton_model(problem, x)
    found = _regular(problem, model, gauss_newton_model)[0] if model else None
    if not (model and found):
        return None
    beside = gauss_newton_model(problem, found.point + limit.MARGIN * found.error)
    kept = beside and abs(beside.curvatures / model.curvatures - 1).max() < limit.MISMATCH
    return found if kept else None


def _regular(
    problem: Problem, first: Model, modeller: Modeller
) -> tuple[Finding | None, Model, Point]:
    """Return a regular point if one is confirmed, the last model, and its firm curvatures."""
    settled, tested = roundoff(first.x) ** limit.SETTLED_POWER, None
    for model in approach(problem, first, modeller):
        if model.distance <= settled and not model.flat.any():
            tested, (firm, error) = model, _forecast(problem, model)
            if firm.all():
                break
    if tested is not model:
        firm, error = _forecast(problem, model)
    if not firm.all():
        return None, model, firm
    finding = _found(model.x + model.step, error, _kind(model.curvatures, len(firm)))
    return _finer(problem, model, finding, modeller) or finding, model, firm


def _forecast(problem: Problem, model: Model) -> tuple[Point, Point]:
    """Tell which curvatures foretell the gradient on both sides of x, and the error of x + step.

    This is Kantorovich's condition, tried at several lengths: round-off spoils the short ones.
    """
    x, eps, flat = model.x, roundoff(model.x), model.flat
    bends, strides = np.where(flat, 1, model.curvatures), (model.spans.T / scale(x)).max(axis=1)
    doubt = model.gradient_error @ model.spans
    least = (limit.OVERSHOOT * abs(model.ways) + doubt / abs(bends) / limit.MISMATCH) * ~flat
    # Along Newton's own step, or along an axis, even a valley may look regular. So lean away.
    lean = 1 + np.arange(1, len(x) + 1) * ((5**0.5 - 1) / 2) % 1
    best, mismatch, tried, roots = flat & False, model.noise, [], abs(bends) ** 0.5
    for evenly, power in itertools.product((False, True), limit.PROBE_POWERS):
        ways = np.maximum(least, ~flat * eps**power / strides)
        if evenly:  # so that f rises as much along each, whatever the sizes of the coordinates
            ways = np.maximum(least, ~flat * (ways * roots).max() / roots)
        if ways.tolist() in tried:
            continue
        tried.append(ways.tolist())
        offset, foretold = model.directions @ (ways * lean), bends * ways * lean
        ahead, behind = (problem.gradient(y) - model.gradient for y in (x + offset, x - offset))
        off = abs(ahead @ model.directions - foretold) + abs(behind @ model.directions + foretold)
        firm = off < limit.MISMATCH * 2 * abs(foretold)
        if firm.sum() > best.sum():
            best, mismatch = firm, off
        if (firm | flat).all():
            break
    # Differences have measured their own noise, with more care.
    noise = doubt if problem.differenced else mismatch + doubt
    grain = scale(x) * limit.ROUNDING if problem.differenced else abs(x)
    return best, model.shift_by(noise) + (grain + abs(model.step) * limit.ROUNDING) * eps


def _finer(problem: Problem, model: Model, finding: Finding, modeller: Modeller) -> Finding | None:
    """A coordinate that looks like 0 may only be small, as 6·10⁻³⁴ is. Step from 0 to see."""
    point = np.asarray(finding.point)
    if point.all() or not (gradient := problem.gradient(point)).any():
        return None
    small = point - model.directions @ (gradient @ model.directions / model.curvatures)
    finer = is_finite(small) and modeller(problem, small)
    if not finer:
        return None
    real = (point == 0) & (abs(small) > limit.MARGIN * finer.shift_by(finer.noise))
    if not (real & (abs(small) > limit.MARGIN * abs(finer.step))).any():
        return None
    with measured_in(np.where(real, abs(small), scale(point))):
        firm, error = _forecast(problem, finer)
        return _found(small + finer.step, error, finding.kind) if firm.all() else None


def _found(point: Point, error: Point, kind: Kind | None) -> Finding:
    eps, sizes = roundoff(point), scale(point)
    dust = np.minimum(limit.MARGIN * error, 2 * error + sizes * eps**limit.BY_VALUES_POWER)
    zero = abs(point) <= dust + sizes * eps**limit.SETTLED_POWER  # until `_finer` shows otherwise
    return Finding("stationary", point * ~zero, error + abs(point) * zero, kind)


def _kind(firm_curvatures: Point, n: int) -> Kind:
    signs = {bool(curvature > 0) for curvature in firm_curvatures}
    if len(signs) == 2:
        return "saddle"
    if len(firm_curvatures) < n:
        return "degenerate"
    return "minimum" if True in signs else "maximum"
