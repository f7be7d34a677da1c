"""Every threshold by which a run is stopped and judged, with its reason.

Lengths are relative to the scale of x. A name that ends in _POWER is a power of ε, the round-off,
so that it holds with any number of digits.
"""

# When to stop
TOLERANCE = 1e-10  # six digits short of floats, which most problems can reach
LOOK_AHEAD = 5  # the secant's guess at the distance left may be this many times too long
SHORT_STEP_POWER = 0.25  # a run with longer steps is on its way, however little f changes
TREMBLE = 16  # a step of this many ε is rounding
UNMOVED = 4  # and one of this many, in each coordinate's own size, leaves x where it was
NEGLIGIBLE_POWER = 0.5  # a gradient that has fallen so far may be round-off, however long the steps
REST = 3  # iterations without progress before a run is asked whether it has arrived
PATIENCE = 20  # and before it has stalled. A fifth of its length is added: momentum swings slowly
STRAIGHT = 0.8  # steps that add up to this share of their lengths have a direction, unlike noise
MOST_MOVES = 100_000  # in one iteration: the method has forgotten to end it
MOST_COST = 200_000  # of one move, for each variable: the method has forgotten to yield

# What a point is
VAGUEST = 0.01  # a point that is not known this well has not been found
ROUNDING = 100  # a short computation may be wrong by this many ε
MARGIN = 100  # a quantity stands clear of its error when it is this many times as large
CLEAR = 10  # and it is probably real at this many times
SETTLED_POWER = 0.6  # over a Newton step this short, a smooth f is a quadratic
MOST_LEAPS = 8  # of Newton's method towards the point; each gains many digits, or none
SLOWEST = 0.97  # Newton's steps shrink by 1 − 1/(p − 1) on xᵖ, so this allows p up to 34
PROBE_POWERS = (0.75, 0.65, 0.55, 0.45, 0.35, 0.25, 0.15, 1.1, 1.5, 2, 3)  # upwards, then finer
OVERSHOOT = 4.1371  # Newton steps: past the point even of x⁴, and out of step with the rounding
MISMATCH = 0.05  # how far the gradient may stray there from the Hessian's forecast
FURTHEST = 64  # f ignores a direction if it stays level this far
NEARBY = [1.25**k for k in range(-24, 18)]  # and these samples, from 0.005 on, miss no well in it
POWER_LAW = 1.5  # as t doubles, the gain in ln|f| stays the same for tᵖ and doubles for eᵗ
SHARP = 1e-6  # a Newton step this short that leads nowhere shows a pole or a sharp bend
KINK_POWERS = (0.46, 0.293)  # how near to a kink values and differences bring a method
STAIR = 1.1  # the treads on both sides of a stair are level out to this many times its blur
JUMP = 12  # a smooth change falls to less than 1/12 as its interval is halved 16 times
PAST_A_POLE = 4  # a slope that is this much gentler a little way off was steep only by a pole
SLOPING = 2.5  # as t doubles, f's gain doubles on a slope, and is 4 times as large on a parabola
AT_REST_POWER = 0.4  # after Newton's step is this short, a singular Hessian is the point's own
SAME_POINT, SAME_BASIN = 1e-3, 0.1  # how near a run ends to a listed point, and to its repetition
AROUND = (1e-3, 1e-2)  # distances at which lower ground is sought beside a degenerate point
FIRM = 1000  # a curvature within this factor of the largest is a valley's side, not its floor
MORE_DIGITS = 50  # in which a formula's Hessian is singular only if it is meant to be
MOST_WORK = 2000  # rows × variables² that many digits can afford
PARALLEL = 1e-5  # gradients within this angle are dependent: floats place a tangency only to √ε
MOST_SQP_STEPS = 60  # to a KKT point, or to where constraints meet: each may only halve the way

# Whether a supplied derivative is wrong
SLIP = 10**5  # an entry is wrong only if it is off by one part in this many
SWALLOWED = 10**9  # values of f may not show a change of one part in this many
SMOOTH_STEPS = 16  # f is smooth for this many of its best difference steps

# What to say
BY_VALUES_POWER = 0.425  # 2·10⁻⁷ in floats: values of f place a minimum to a few √ε only
HIDDEN = 1000  # a change in f of this many ε may be round-off
UNDERSTATED = 40  # at a degenerate point, the distance may be this many of Newton's steps
SLACK = 1.5  # a run may miss tol by this factor without a word, for the distance is an estimate
CAUTION = 3  # and for that reason an accuracy is stated as this many times worse
FAR_OUT = 1e6  # this many times the start's scale is suspect, though not yet infinity
ABYSS = 1e290  # a line search that gets this deep is stopped by overflow alone
GROWTH = 1.2  # by this factor, three times running, iterates fly off
QUICKENING = 1.05  # by this factor a short run must gather speed to be called divergent
LONG_RUN = 48  # iterations, after which receding steadily is enough
HEADWAY = 0.9  # steps that shrink to this share over a quarter of the run are still closing in
STRETCHES = 10  # into which the second half of a noisy run is cut
DRIFT = 1.9  # net change over the stretches' root sum of squares: 3.2 straight, 1 random, 0.3 level
DYING = 0.5  # noisy steps that shrink to this share over a quarter of the run have no floor yet
SPACING = 1.5  # of the samples along a ray, each from the one before
FINE_SPACING = 1.04  # and where a dip between them would make a claim false
FEWEST_SAMPLES, MOST_SAMPLES = 10, 150  # of a ray: they reach 60 and 10²⁶ times as far as x
CLEAR_FALL = 1e5  # f levels off only if it has fallen by this many times the noise
