"""The functions, constants and Greek letters that a formula may name."""

import sympy

CONSTANTS = {"pi": sympy.pi, "Pi": sympy.pi, "PI": sympy.pi, "e": sympy.E}
CALLED = {"f", "F", "g", "gamma", "Gamma", "zeta"}  # before a bracket, these look like functions

# Each function of one argument, with the other ways that schools and libraries spell it.
_SPELLINGS = {
    sympy.sin: "sin",
    sympy.cos: "cos",
    sympy.tan: "tan tg",
    sympy.cot: "cot ctg cotan cotg",
    sympy.sec: "sec",
    sympy.csc: "csc cosec",
    sympy.asin: "asin arcsin",
    sympy.acos: "acos arccos",
    sympy.atan: "atan arctan arctg",
    sympy.sinh: "sinh sh",
    sympy.cosh: "cosh ch",
    sympy.tanh: "tanh th",
    sympy.coth: "coth cth",
    sympy.sech: "sech",
    sympy.asinh: "asinh arcsinh arsinh arsh",
    sympy.acosh: "acosh arccosh arcosh arch",
    sympy.atanh: "atanh arctanh artanh arth",
    sympy.log: "ln",
    sympy.erf: "erf",
    sympy.erfc: "erfc",
    sympy.Abs: "abs fabs absolute",
    sympy.sign: "sign sgn",
}
UNARY = {name: function for function, names in _SPELLINGS.items() for name in names.split()}

# The least and the most arguments of every function. `operations` composes those not in UNARY.
ARITY = {
    **dict.fromkeys([*UNARY, "exp", "sqrt", "cbrt", "lg", "acot", "arccot", "arcctg"], (1, 1)),
    **dict.fromkeys(["atan2", "arctan2", "pow", "power", "root"], (2, 2)),
    **dict.fromkeys(["min", "max", "minimum", "maximum"], (2, 100)),
    "log": (1, 2),
}

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _GREEK_NAMES.split(), strict=True))
GREEK |= {letter.upper(): name.title() for letter, name in GREEK.items()}
