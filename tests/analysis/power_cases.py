"""Designs whose power is known from theory, or can be found one experiment at a time."""

import numpy as np
from scipy import stats

R, K, VARIANCE, START = 1.5, 500, 0.04, 50


def two_foods(difference=0.0, replicates=4, censuses=10):
    """Ricker vials with noise on the log scale. On the second food r differs by a share."""
    return f"""
name = "foods"
model = "ricker"
stages = ["A"]
parameters = {{ r = {R}, K = {K} }}
noise = {{ kind = "log", variances = {{ A = {VARIANCE} }} }}
censuses = {censuses}
replicates = {replicates}
start = {{ A = {START} }}

[[treatments]]
name = "usual"

[[treatments]]
name = "other"
parameters = {{ r = {R * (1 + difference)}, K = {K} }}
"""


def series(r, shape, censuses):
    """The counts that start each transition, (*shape, censuses), from a simulator that is not labdb's."""
    rng, counts = np.random.default_rng(0), [np.full(shape, float(START))]
    for _ in range(censuses - 1):
        growth = r * (1 - counts[-1] / K) + rng.normal(0, np.sqrt(VARIANCE), shape)
        counts.append(counts[-1] * np.exp(growth))
    return np.stack(counts, axis=-1)


def regression_width(bottles, censuses):
    """The median 95% interval for r, as a share of it: r is the intercept of ln(N'/N) = r - (r/K) N."""
    counts = series(R, (2000, bottles), censuses).reshape(2000, -1)
    points = counts.shape[1]
    se = np.sqrt(VARIANCE * (1 + counts.mean(axis=1) ** 2 / counts.var(axis=1)) / points)
    estimated = np.sqrt(stats.chi2.median(points - 2) / (points - 2))
    return 2 * stats.t.ppf(0.975, points - 2) * np.median(se) * estimated / R


def t_test_power(difference, replicates, censuses, between_bottles=0.0):
    """The power of a t test on the bottles' own slopes of ln(N'/N) on 1 - N/K."""
    variances = []
    for r in (R, R * (1 + difference)):
        crowding = 1 - series(r, (4000,), censuses) / K
        variances.append(np.mean(VARIANCE / (crowding**2).sum(axis=1)) + (between_bottles * r) ** 2)
    freedom, shift = 2 * (replicates - 1), abs(R * difference) / np.sqrt(sum(variances) / replicates)
    return stats.nct.sf(stats.t.ppf(0.975, freedom), freedom, shift)
