"""What a sold-out period hides, if the square root of demand is normal.

For demand with the mean m and the variance φm, the root has about the variance σ² = φ/4, whatever
m is. Its centre is √(m − σ²), which gives demand the right mean. All arguments broadcast.
"""

import numpy as np
from scipy import special

from tailplan.core.checks import Array

#: The squared centre keeps this share of the mean, where lumpy demand would make it negative.
_MIN_CENTRE_SHARE = 0.25
#: A bound further below the centre, in standard deviations, cuts nothing and overflows ``erfcx``.
_MIN_Z = -25


def lower_bound(sales: Array, sales_unit: Array, dispersion: Array) -> Array:
    """Return what a continuous demand must reach to be rounded to ``sales`` or more.

    That is half a ``sales_unit`` less. The ``dispersion`` caps the unit, which is too large if
    sales have only ever equalled one stock.
    """
    return np.maximum(sales - np.minimum(sales_unit, dispersion) / 2, 0)


def truncated_moments(bound: Array, mean: Array, dispersion: Array) -> tuple[Array, Array]:
    """Return the mean of a demand known to reach ``bound``, and the share of variance that is left.

    ``mean`` and ``dispersion`` are m and φ before that is known.
    """
    centre, sd = _root_moments(mean, dispersion)
    z = (np.sqrt(bound) - centre) / sd
    hazard = np.sqrt(2 / np.pi) / special.erfcx(np.maximum(z, _MIN_Z) / np.sqrt(2))
    variance_share = np.clip(1 - hazard * (hazard - z), 0, 1)
    return (centre + sd * hazard) ** 2 + variance_share * sd**2, variance_share


def truncated_root(bound: Array, mean: Array, dispersion: Array, survival: Array) -> Array:
    """Return the root that a demand known to reach ``bound`` exceeds with the chance ``survival``.

    ``mean`` and ``dispersion`` are m and φ before that is known.
    """
    centre, sd = _root_moments(mean, dispersion)
    log_tail = special.log_ndtr((centre - np.sqrt(bound)) / sd)
    return centre - sd * special.ndtri_exp(log_tail + np.log(survival))


def _root_moments(mean: Array, dispersion: Array) -> tuple[Array, Array]:
    """Return the centre and the standard deviation of the square root of demand."""
    variance = dispersion / 4
    return np.sqrt(np.maximum(mean - variance, _MIN_CENTRE_SHARE * mean)), np.sqrt(variance)
