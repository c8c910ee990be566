"""Numbers as a person would write them, in a form that is the same on every machine."""

from collections.abc import Iterable
from math import floor, isfinite, isnan, log10
from statistics import median

#: Anything smaller is what rounding errors leave of a zero.
NOISE = 1e-9
#: A factor that lifts a half, which rounding error left just below, back over the line.
ROUND_UP = 1 + 1e-11
#: In a longer column close values are to be expected, and are not worth another decimal place.
_SHORT_COLUMN = 12


def fixed(value: float, places: int) -> str:
    """Round to decimal places. A half goes away from zero, whatever noise it carries."""
    if isnan(value):
        return ""
    if not isfinite(value):
        return "∞" if value > 0 else "−∞"
    return f"{value * ROUND_UP:z,.{places}f}".replace("-", "−")


def trimmed(value: float, places: int) -> str:
    """Round to decimal places, and drop the zeros at the end."""
    text = fixed(value, places)
    return text.rstrip("0").rstrip(".") if places else text


def _places(size: float) -> int:
    size *= ROUND_UP
    return 0 if size >= 100 or size < NOISE else max(1 - floor(log10(size)), 1)


def about(value: float) -> str:
    """Round a result for a sentence.

    >>> [about(x) for x in (5.737, 54.24, 0.5395, 461.57, 13538.9, 60.0, -0.012345)]
    ['5.7', '54.2', '0.54', '462', '13,539', '60', '−0.012']
    """
    return trimmed(value, _places(abs(value)) if isfinite(value) else 0)


def column(values: Iterable[float]) -> list[str]:
    """Round a column to one number of decimal places, which suits its usual size.

    Short decimals stay whole, and one more place is kept if that tells two values apart.

    >>> column([54.24, 0.5395, 15.66]), column([0, 0.9, 0.995]), column([461.57, 461.92])
    (['54.2', '0.5', '15.7'], ['0.000', '0.900', '0.995'], ['461.6', '461.9'])
    """
    numbers = [float(value) for value in values]
    sizes = [abs(value) for value in numbers if NOISE <= abs(value) < float("inf")]
    places = _places(median(sizes)) if sizes else 0

    def distinct(digits: int) -> int:
        return len({fixed(value, digits) for value in numbers})

    def exact(digits: int) -> bool:
        return all(abs(size - round(size, digits)) <= NOISE * size for size in sizes)

    if max(sizes, default=0) <= 1 and exact(places + 2):
        places += 2
    elif len(numbers) <= _SHORT_COLUMN and distinct(places + 1) > distinct(places):
        places += 1
    while places and all(fixed(size, places).endswith("0") for size in sizes):
        places -= 1
    return [fixed(value, places) for value in numbers]
