"""Distributions and demand curves that are written as text. They are parsed, never evaluated."""

import ast
from dataclasses import fields
from typing import Any

import numpy as np
from scipy import stats

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan.core.sample import Sample
from tailplan.rollover.curves import Bass, Constant, Ramp

CURVES = {"Constant": Constant, "Ramp": Ramp, "Bass": Bass}
#: SciPy's newer random variables, as the families that have the same distribution.
_VARIABLES: dict[str, Any] = {
    "Normal": lambda *, mu=0, sigma=1: stats.norm(mu, sigma),
    "Uniform": lambda *, a, b: stats.uniform(a, b - a),
    "Logistic": lambda: stats.logistic(),
    "Binomial": lambda *, n, p: stats.binom(n, p),
}
FAMILIES = _VARIABLES | {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete)
}


def _number(node: ast.expr) -> float:
    """Return the value of a literal number, and raise ``ValueError`` for anything else."""
    value = ast.literal_eval(node)
    if type(value) not in (int, float):
        raise ValueError
    return value if abs(value) < 2**53 else float(value)


def _split(text: str) -> tuple[str, list[float], dict[str, float]] | None:
    """Split a call into its name and its numbers. A list of numbers has no name."""
    try:
        match ast.parse(text.strip(), mode="eval").body:
            case ast.List(elts=items):
                return "", [_number(item) for item in items], {}
            case ast.Call(func=ast.Name() | ast.Attribute() as called, args=args, keywords=words):
                named = {word.arg: _number(word.value) for word in words if word.arg}
                if len(named) == len(words):
                    family = ast.unparse(called).removeprefix("scipy.").removeprefix("stats.")
                    return family.removeprefix("tp."), [_number(arg) for arg in args], named
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        pass
    return None


def build(name: str, text: str, kinds: dict[str, Any]) -> Any:
    """Build the object that a piece of text names, or return its list of numbers.

    Parameters
    ----------
    name
        The argument's name, for messages.
    text
        A call with plain numbers, such as ``"gamma(4, scale=15)"``, or a list of numbers.
    kinds
        What may be called, by name: `FAMILIES`, `CURVES` or both.
    """
    curves, families = "Bass" in kinds, "gamma" in kinds
    parts = _split(text)
    if parts is None or not (parts[0] or families):
        example = "gamma(4, scale=15)" if families else "Bass(p=0.01, q=0.15, market=2000)"
        raise InputError(
            f'{name} must be a name with plain numbers, such as "{example}"; got {text!r:.80}'
        )
    choice, args, named = parts
    if not choice:
        return args
    if choice not in kinds:
        wanted = ["a distribution in scipy.stats"] if families else []
        if curves:
            wanted.append("Constant, Ramp or Bass")
        hint = checks.suggestion(choice, kinds)
        raise InputError(f"{name}: {choice!r:.40} is not {', nor '.join(wanted)}.{hint}")
    kind = kinds[choice]
    if choice in CURVES:
        keys = [field.name for field in fields(kind)]
        if len(args) > len(keys) or sorted(named) != sorted(keys[len(args) :]):
            raise InputError(f"{name}: {choice} takes ({', '.join(keys)}); got {text!r:.80}")
        return kind(**dict(zip(keys, args, strict=False)), **named)
    try:
        return kind(*args, **named)
    except (TypeError, ValueError, IndexError):
        takes = "takes its parameters by name, as SciPy documents them"
        if choice not in _VARIABLES:
            last = "loc, scale" if isinstance(kind, stats.rv_continuous) else "loc"
            takes = f"takes ({', '.join(filter(None, [kind.shapes, last]))})"
        raise InputError(f"{name}: {choice} {takes}; got {text!r:.80}") from None


def parse(text: Any) -> Any:
    """Turn a notebook's parameter into the distribution or the demand curve that it names.

    Nothing in the text is run as code.

    Parameters
    ----------
    text : str
        A family in ``scipy.stats`` with plain numbers, such as ``"gamma(4, scale=15)"``; a list of
        observations, such as ``"[12, 15, 19]"``; or ``Constant``, ``Ramp`` or ``Bass`` with its
        numbers. A list or a `Sample` may be given as such. Any other object is returned as it is.

    Returns
    -------
    scipy.stats distribution, Constant, Ramp or Bass
        Observations give a discrete distribution, so ``ppf``, ``cdf`` and ``mean`` always work.

    Examples
    --------
    >>> import tailplan as tp
    >>> float(tp.parse("gamma(4, scale=15)").mean()), float(tp.parse("[12, 15, 19]").ppf(0.5))
    (60.0, 15.0)
    >>> tp.parse("Ramp(20, 3, plateau=50)")
    Ramp(start=20.0, slope=3.0, plateau=50.0)
    """
    found = build("the parameter", text, FAMILIES | CURVES) if isinstance(text, str) else text
    if not hasattr(found, "__len__"):
        return found
    sample = found if isinstance(found, Sample) else Sample(found)
    points, index = np.unique(sample.values, return_inverse=True)
    weights = np.bincount(index, sample.weights)
    return stats.rv_discrete(values=(points, weights / weights.sum()))()
