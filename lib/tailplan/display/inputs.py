"""Notebook parameters that name a distribution or a curve. They are parsed, never evaluated."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from scipy import stats

from tailplan.core import checks
from tailplan.core.convert import as_distribution
from tailplan.core.distribution import Distribution
from tailplan.core.sample import Sample
from tailplan.models.curves import Bass, Constant, Curve, Ramp
from tailplan.project import DATA
from tailplan.reading import read_sample

_VARIABLES = ("Normal", "Uniform", "Logistic", "Binomial")
_FAMILIES = {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete) or name in _VARIABLES
}


def _number(node: ast.expr) -> float:
    value = ast.literal_eval(node)
    if type(value) not in (int, float):
        raise ValueError
    return value if abs(value) < 2**53 else float(value)


def _parse(name: str, text: str, example: str) -> tuple[str, list[float], dict[str, float]]:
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
    raise ValueError(
        f'{name} must be a name with plain numbers, such as "{example}"; got {text!r:.80}'
    )


def _pick(name: str, kind: str, choice: str, choices: Mapping[str, Any]) -> Callable[..., Any]:
    if choice not in choices:
        hint = checks.suggestion(choice, choices)
        raise ValueError(f"{name}: {choice!r:.40} is not {kind}.{hint}")
    return choices[choice]


def distribution(name: str, given: Any) -> Distribution:
    """Read ``"gamma(4, scale=15)"`` or ``"[12, 15, 19]"``. Any other object is used as it is.

    >>> distribution("approval", "gamma(4, scale=15)").mean
    60.0
    """
    if not isinstance(given, str):
        return as_distribution(name, given)
    choice, args, named = _parse(name, given, "gamma(4, scale=15)")
    if not choice:
        return as_distribution(name, args)
    family: Any = _pick(name, "a distribution in scipy.stats", choice, _FAMILIES)
    try:
        frozen = family(*args, **named)
    except (TypeError, ValueError, IndexError):
        takes = "takes its parameters by name, as SciPy documents them"
        if choice not in _VARIABLES:
            last = "loc, scale" if isinstance(family, stats.rv_continuous) else "loc"
            takes = f"takes ({', '.join(filter(None, [family.shapes, last]))})"
        raise ValueError(f"{name}: {choice} {takes}; got {given!r:.80}") from None
    return as_distribution(name, frozen)


def curve(name: str, given: Any) -> Curve:
    """Read ``"Ramp(20, 0.15, plateau=50)"``. Any other object is used as it is.

    >>> curve("demand", "Ramp(20, 3, plateau=50)")
    Ramp(start=20.0, slope=3.0, plateau=50.0)
    """
    if not isinstance(given, str):
        return given
    choice, args, named = _parse(name, given, "Bass(p=0.01, q=0.15, market=2000)")
    kinds = {"Constant": Constant, "Ramp": Ramp, "Bass": Bass}
    kind: Any = _pick(name, "Constant, Ramp or Bass", choice, kinds)
    keys = [field.name for field in fields(kind)]
    if len(args) > len(keys) or sorted(named) != sorted(keys[len(args) :]):
        raise ValueError(f"{name}: {choice} takes ({', '.join(keys)}); got {given!r:.80}")
    return kind(**dict(zip(keys, args, strict=False)), **named)


def fda_reviews(period: str | None = None) -> Sample:
    """Return the review times in months of the FDA's premarket approvals, or of one period's."""
    where = {"period": period} if period else None
    return read_sample(DATA / "fda_review_months.csv", "months", weight="approvals", where=where)
