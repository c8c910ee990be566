"""The linear programmes of El Khoury (2012), chapter 4, and the losses as it rewrites them.

The symbols are those of `tailplan_book.thesis`. ``dates`` and ``losses`` belong to a sample, and
``kept`` is how many of its worst cases are averaged. ``repaired`` chooses our correction over the
printed form.
"""

from dataclasses import astuple

import numpy as np
from scipy import optimize

from tailplan.core.checks import Array, Numbers
from tailplan.core.errors import InputError
from tailplan.rollover.model import Rollover, rates

_UNBOUNDED = 3


def _least(objective: Array, **constraints: object) -> float:
    found = optimize.linprog(objective, **constraints)
    if found.status == _UNBOUNDED:
        return -np.inf
    if not found.success:
        raise InputError(f"the linear programme failed: {found.message}")
    return float(found.fun)


def chosen_mean(losses: Array, kept: int, *, repaired: bool) -> float:
    """Return the value of programme (4.4.8): the least mean of ``kept`` of the losses.

    The repair is (4.8.11), which takes the greatest.
    """
    sign = -1 if repaired else 1
    ones = np.ones((1, losses.size))
    return sign * _least(sign * losses / kept, A_eq=ones, b_eq=[kept], bounds=(0, 1))


def dual_sum(losses: Array, kept: int) -> float:
    """Programme (4.4.9), in the variables phi and psi."""
    ones = np.ones(losses.size)
    return _least(
        np.append(kept, ones),
        A_ub=-np.column_stack([ones, np.diag(ones)]),
        b_ub=-losses,
        bounds=[(None, None)] + [(0, None)] * losses.size,
    )


def stockout_programme(model: Rollover, dates: Array, kept: int, *, repaired: bool) -> float:
    """Return the value of programme (4.8.4) and (4.8.5), or minus infinity if it has no least one.

    The repair puts phi into the objective, lets each Z measure a date's excess over the approval,
    and charges both Z to one psi, so that the worst cases are those of the whole loss.
    """
    m1, after, m2, g, _, ch = astuple(rates(model))
    drop, wait, rise, size = m1 - after, m2 + ch + g, m1 + ch + g, dates.size
    # The columns are t1, t2 and phi, and then a block each for psi 1, psi 2, Z 1 and Z 2.
    columns = np.eye(3 + 4 * size)
    t1, t2, phi = (np.tile(column, (size, 1)) for column in columns[:3])
    psi1, psi2, z1, z2 = np.split(columns[3:], 4)
    objective = -(m1 + g) * t1[0] - ch * t2[0] + (psi1 + psi2).sum(axis=0) / kept
    if repaired:
        objective = objective + phi[0]
        at_least = [
            (phi + psi1 - drop * z1 - wait * z2, rise * dates),
            (z1 - t1, -dates),
            (z2 - t2, -dates),
        ]
    else:
        at_least = [
            (phi + psi1 + drop * z1, 0 * dates),
            (phi + psi2 + wait * z2, rise * dates),
            (z1 + t1, dates),
            (z2 + t2, dates),
        ]
    left, right = zip(*at_least, (t2 - t1, 0 * dates), strict=True)
    return _least(
        objective,
        A_ub=-np.vstack(left),
        b_ub=-np.concatenate(right),
        bounds=[(0, None), (0, None), (None, None)] + [(0, None)] * (4 * size),
    )


def rewritten_loss(
    model: Rollover, t1: float, t2: float, date: Numbers, equation: str, *, repaired: bool = False
) -> Numbers:
    """Equation (4.8.2) for a stockout, or (4.8.28) for a dual plan. The repair turns one sign."""
    m1, after, m2, g, s1, ch = astuple(rates(model))
    sign = -1 if repaired else 1
    first, second = np.maximum(t1 - date, 0), np.maximum(t2 - date, 0)
    if equation == "4.8.2":
        fixed = -(m1 + g) * t1 + sign * ch * t2
        return fixed - (after - m1) * first + (m2 + ch + g) * second + (m1 + ch + g) * date
    late = (m1 + g) * np.maximum(date - t1, 0) + ch * np.maximum(date - t2, 0)
    return late + s1 * first - sign * (m2 - after - s1) * second
