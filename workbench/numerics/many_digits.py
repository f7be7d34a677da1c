"""What an mpmath number needs to be used like a float: NumPy's functions, `format` and `pickle`."""

import decimal
import functools
import re
import threading
from typing import Any

import mpmath
import numpy as np

# NumPy's and SciPy's functions, by their own names, as functions of a context and its numbers.
_FUNCTIONS: dict[str, Any] = {
    "exp2": lambda mp, x: 2**x,
    "log2": lambda mp, x: mp.log(x, 2),
    "cbrt": lambda mp, x: mp.sign(x) * mp.cbrt(abs(x)),
    "copysign": lambda mp, x, y: -abs(x) if y < 0 else abs(x),
    "logaddexp": lambda mp, x, y: max(x, y) + mp.log1p(mp.exp(-abs(x - y))),
    "expit": lambda mp, x: 1 / (1 + mp.exp(-x)),
}
_CIRCULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_SAME = "exp expm1 log log10 log1p sqrt hypot fabs floor ceil degrees radians erf erfc gamma"
_RENAMED = {name: name for name in [*_SAME.split(), *_CIRCULAR]}  # NumPy's name, then mpmath's
_RENAMED |= {f"arc{name}": f"a{name}" for name in [*_CIRCULAR, "tan2"]}
_RENAMED |= {"deg2rad": "radians", "rad2deg": "degrees", "rint": "nint", "gammaln": "loggamma"}
_SPEC = re.compile(r"(?:\.(\d+))?([eEfFgGn%]?)$")


def context(digits: int) -> Any:
    """Return an mpmath context that no other thread uses: the global one would race."""
    return _context(digits, threading.get_ident())


@functools.lru_cache(maxsize=32)
def _context(digits: int, thread: int) -> Any:
    mp = mpmath.MPContext()
    mp.dps = digits
    mp.ufuncs = {name: getattr(mp, theirs) for name, theirs in _RENAMED.items()}
    mp.ufuncs |= {name: functools.partial(function, mp) for name, function in _FUNCTIONS.items()}
    for name, function in mp.ufuncs.items():  # in an array of objects, np.exp(x) calls x.exp()
        setattr(mp.mpf, name, lambda *operands, function=function: function(*operands))
    mp.mpf.__format__, mp.mpf.__array_ufunc__ = _format, _ufunc
    mp.mpf.__reduce__ = lambda number: (_unpickled, (digits, number._mpf_))
    return mp


def _unpickled(digits: int, bits: Any) -> Any:
    return context(digits).make_mpf(bits)


def _ufunc(self: Any, ufunc: Any, method: str, *operands: Any, **keywords: Any) -> Any:
    """Take over where NumPy has no way with objects, as in logaddexp(0, x) or hypot(1, x)."""
    arrays = [np.asarray(operand) for operand in operands]
    if "out" in keywords:
        keywords["out"] = tuple(map(np.asarray, keywords["out"]))
    if ufunc.__name__ in _FUNCTIONS or ufunc.__name__ in _RENAMED:
        entries = (entry for array in arrays for entry in array.flat)
        mp: Any = next((x.context for x in entries if hasattr(x, "context")), None)
        if hasattr(mp, "ufuncs"):
            function = mp.ufuncs[ufunc.__name__]
            ufunc = np.frompyfunc(lambda *x: function(*map(mp.convert, x)), ufunc.nin, 1)
    result = getattr(ufunc, method)(*arrays, **keywords)
    passed_on = isinstance(self, Vector) and isinstance(result, np.ndarray)
    return result.view(Vector) if passed_on and result.dtype == object else result


class Vector(np.ndarray):
    """An array of many-digit numbers, as a user's function gets it."""

    __array_ufunc__ = _ufunc


def _format(number: Any, spec: str) -> str:
    """Write it as a float if that has the digits and the range asked for, or else as a Decimal."""
    if not spec:
        return str(number)
    places, kind = _SPEC.findall(spec)[0]
    digits = int(places or (6 if kind else 99)) + (kind in ("e", "E"))
    if kind in ("f", "F", "%") and 1 <= abs(number) < 1e300:
        digits += len(str(int(abs(number)))) + 2 * (kind == "%")
    if not number.context.isnormal(number) or (digits <= 15 and 1e-300 < abs(number) < 1e300):
        return format(float(number), spec)
    try:
        return format(decimal.Decimal(str(number)), spec)
    except decimal.InvalidOperation:  # an exponent of more than 18 digits
        return mpmath.nstr(number, digits)
