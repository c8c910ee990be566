"""The moment problem on a grid, as a linear programme and its dual, and random cases for it."""

import numpy as np
import pytest
from scipy import optimize


def random_knowledge(rng):
    mean = rng.uniform(1, 50)
    lower = rng.choice([0, 0, mean * rng.random(), -rng.uniform(0, 200), -np.inf])
    upper = rng.choice([np.inf, mean * rng.uniform(1.05, 4)])
    beta = rng.choice([0, rng.random(), 0.9])
    mean = rng.choice([mean, mean, max(lower / 4, -10)]) if lower < 0 else mean
    return mean, 30 * np.exp(rng.uniform(-2.5, 1.2)), beta, lower, upper


def uneven_costs(rng):
    old, new, shortage, scrap, holding = np.exp(rng.uniform(0, 3.5, 5))
    after = min(old, new) - np.exp(rng.uniform(0, 6))
    kind = rng.integers(6)
    new, scrap = old if kind == 0 and after < old else new, holding if kind == 1 else scrap
    return old, after, new, shortage * (kind != 2), scrap, holding


def score_grid(given, robust):
    """Standard scores that cover the range finely near the mean, and the claimed atoms."""
    mean, sd, _, lower, upper = given
    values, weights = robust.worst_case.values, robust.worst_case.weights
    assert len(values) <= 4
    assert lower <= values.min() <= values.max() <= upper
    scores = (values - mean) / sd
    assert [weights.sum(), weights @ scores] == pytest.approx([1, 0], abs=1e-9)
    assert weights @ scores**2 <= 1 + 1e-9
    points = np.clip(mean + sd * np.sinh(np.linspace(-5, 5, 301)), lower, upper)
    return (np.union1d(points, values) - mean) / sd


def worst_cvar(losses, z, beta):
    """The moment problem, in the probability inside the worst share and outside it."""
    both, inside = np.tile(z, 2), np.repeat([1.0, 0], z.size)
    found = optimize.linprog(
        -np.append(losses, 0 * z) / (1 - beta),
        A_ub=[both**2],
        b_ub=[1],
        A_eq=[inside, 1 - inside, both],
        b_eq=[1 - beta, beta, 0],
    )
    return -found.fun


def least_worst_cvar(lines, z, given):
    """Its dual, with the kinks as variables. A line has a slope, and a factor for each kink."""
    mean, sd, beta, _, _ = given
    size = len(lines[0]) - 1
    under = -np.column_stack([z**0, z, z**2])
    rows = [np.column_stack([np.zeros((z.size, size + 1)), under])]
    rows += [np.column_stack([np.tile([*line[1:], -1], (z.size, 1)), under]) for line in lines]
    limits = [0 * z, *(-line[0] * (mean + sd * z) for line in lines)]
    if size == 2:
        rows, limits = [*rows, [[1, -1, 0, 0, 0, 0]]], [*limits, [0]]
    return optimize.linprog(
        [*[0] * size, 1, 1 / (1 - beta), 0, 1 / (1 - beta)],
        np.vstack(rows),
        np.concatenate(limits),
        bounds=[*[(0, None)] * size, *[(None, None)] * 3, (0, None)],
    ).fun
