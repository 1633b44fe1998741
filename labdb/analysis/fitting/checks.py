"""Whether residuals behave as the noise model says: centred, independent, normal and alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from labdb.analysis.transitions import Index, Transitions
from labdb.models.base import Array

LEVEL, MIN_RESIDUALS = 0.05, 8
# The checks as a whole speak against a fit if chance would fail so many less often than this.
_UNLIKELY = 0.01
# Beyond this Shapiro and Wilk's p is not tabled.
_MAX_FOR_SHAPIRO = 5000
_MAX_FOR_EXACT = 10_000


@dataclass(frozen=True)
class ResidualCheck:
    """One stage of one culture, or of them all (`culture` None). A statistic is None for want of data.

    `bias` is the mean residual on the noise scale. `ks_p` sets a culture against the others.
    """

    culture: str | None
    stage: str
    withheld: bool
    n: int
    r2: float | None
    bias: float
    bias_p: float | None = None
    lag1: float | None = None
    lag2: float | None = None
    durbin_watson: float | None = None
    lin_mudholkar: float | None = None
    shapiro_p: float | None = None
    ks_p: float | None = None
    failures: tuple[str, ...] = ()

    @property
    def tests(self) -> int:
        """How many tests were made."""
        results = (self.bias_p, self.lag1, self.lag2, self.lin_mudholkar, self.shapiro_p, self.ks_p)
        return sum(value is not None for value in results)


def autocorrelation(errors: Array, earlier: Index) -> float | None:
    """`earlier` is the place of the residual that each is paired with, or -1: no pair spans a gap."""
    centred, paired = errors - errors.mean(), earlier >= 0
    if paired.sum() < MIN_RESIDUALS // 2:
        return None
    return float(centred[paired] @ centred[earlier[paired]] / (centred @ centred))


def durbin_watson(errors: Array, earlier: Index) -> float | None:
    """Scaled up for the pairs that gaps have cost, so that 2 still means independence."""
    paired = earlier >= 0
    if paired.sum() < MIN_RESIDUALS // 2:
        return None
    steps = errors[paired] - errors[earlier[paired]]
    return float(steps @ steps / (errors @ errors) * (len(errors) - 1) / paired.sum())


def lin_mudholkar(errors: Array) -> float:
    """√(n/3) atanh(r), where r correlates each residual with the cube root of the others' variance."""
    n, centred = len(errors), errors - errors.mean()
    others = np.cbrt(np.maximum(centred @ centred - centred**2 * n / (n - 1), 0) / n)
    if np.ptp(others) <= 1e-12 * others.max():
        return 0.0
    return float(
        np.sqrt(n / 3) * np.arctanh(np.clip(np.corrcoef(centred, others)[0, 1], -1 + 1e-12, 1 - 1e-12))
    )


def kolmogorov_smirnov(errors: Array, others: Array) -> float:
    """The p of the two-sample test: exact for small samples, and else by the limit, which is far quicker."""
    from scipy import special, stats

    n, m = len(errors), len(others)
    if n * m <= _MAX_FOR_EXACT:
        return float(stats.ks_2samp(errors, others).pvalue)
    own, rest = np.sort(errors), np.sort(others)
    below = own.searchsorted(own) / n - rest.searchsorted(own) / m
    up_to = own.searchsorted(own, "right") / n - rest.searchsorted(own, "right") / m
    root = np.sqrt(n * m / (n + m))
    # Stephens's correction for the size of the samples.
    return float(special.kolmogorov((root + 0.12 + 0.11 / root) * np.abs([below, up_to]).max()))


def run_checks(
    data: Transitions, stages: tuple[str, ...], observed: Array, errors: Array, scaled: Array, interval: float
) -> list[ResidualCheck]:
    """For the fitted cultures and then the withheld: all of them together, then each.

    All arrays are on the noise scale, and `errors` is NaN where there is none. The tests take each
    residual in standard deviations, `scaled`.
    """
    before, checks = data.before(interval), []
    two_before = np.where(before >= 0, before[before], -1)
    for withheld in (False, True):
        names = list(dict.fromkeys(data.culture[data.withheld == withheld].tolist()))
        for name in [None, *names] if len(names) > 1 else [None]:
            for index, stage in enumerate(stages):
                present = ~np.isnan(errors[index])
                own = (data.withheld == withheld) if name is None else (data.culture == name)
                places = np.flatnonzero(present & own)
                if not len(places):
                    continue
                # The extra place at the end answers for -1.
                position = np.full(len(data) + 1, -1)
                position[places] = np.arange(len(places))
                raw, total = errors[index, places], np.var(observed[index, places]) * len(places)
                r2 = float(1 - raw @ raw / total) if total > 1e-12 else None
                check = ResidualCheck(name, stage, withheld, len(places), r2, float(raw.mean()))
                others = scaled[index, present & ~own & ~data.withheld]
                lags = position[before[places]], position[two_before[places]]
                if len(places) >= MIN_RESIDUALS and np.ptp(raw) > 1e-6:
                    check = _tested(check, scaled[index, places], others, lags)
                checks.append(replace(check, failures=tuple(_failures(check))))
    return checks


def _tested(check: ResidualCheck, errors: Array, others: Array, lags: tuple[Index, Index]) -> ResidualCheck:
    from scipy import special, stats

    n = len(errors)
    t = errors.mean() / errors.std(ddof=1) * np.sqrt(n)
    thinned = (
        errors if n <= _MAX_FOR_SHAPIRO else np.random.default_rng(0).choice(errors, _MAX_FOR_SHAPIRO, False)
    )
    return replace(
        check,
        bias_p=float(2 * special.stdtr(n - 1, -abs(t))),
        lag1=autocorrelation(errors, lags[0]),
        lag2=autocorrelation(errors, lags[1]),
        durbin_watson=durbin_watson(errors, lags[0]),
        lin_mudholkar=lin_mudholkar(errors),
        shapiro_p=float(stats.shapiro(thinned).pvalue),
        ks_p=kolmogorov_smirnov(errors, others) if len(others) >= MIN_RESIDUALS else None,
    )


def tally(checks: Sequence[ResidualCheck]) -> tuple[int, int]:
    """The tests that failed, and all that were made."""
    return sum(len(check.failures) for check in checks), sum(check.tests for check in checks)


def misfit(checks: Sequence[ResidualCheck]) -> str | None:
    """A clause that says so, if more of the checks over all cultures fail than chance explains."""
    failed, tests = tally([check for check in checks if check.culture is None])
    chance = sum(comb(tests, n) * LEVEL**n * (1 - LEVEL) ** (tests - n) for n in range(failed, tests + 1))
    return f"its residuals fail {failed} of {tests} checks" if chance < _UNLIKELY else None


def p_value(p: float) -> str:
    """'p = 0.031', or 'p < 0.001'."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _failures(check: ResidualCheck) -> Iterator[str]:
    kind = "withheld " * check.withheld
    where = f"the {kind or 'fitted '}cultures" if check.culture is None else f"{kind}culture {check.culture}"
    subject, limit = f"{check.stage} in {where}", 2 / np.sqrt(check.n)
    if check.bias_p is not None and check.bias_p < LEVEL:
        side = "above" if check.bias > 0 else "below"
        yield f"{subject}: the counts run {side} the predictions (t test, {p_value(check.bias_p)})."
    for value, gap in ((check.lag1, "the next"), (check.lag2, "the one after next")):
        if value is not None and abs(value) > limit:
            way = "repeat" if value > 0 else "reverse"
            yield (
                f"{subject}: an error at one census tends to {way} at {gap} "
                f"(autocorrelation {value:.3f}, limit ±{limit:.3f})."
            )
    serial = check.durbin_watson is not None and abs(check.durbin_watson - 2) > 2 * limit
    if serial and abs(check.lag1 or 0) <= limit:
        yield f"{subject}: successive errors are not independent (Durbin-Watson {check.durbin_watson:.2f})."
    if check.lin_mudholkar is not None and abs(check.lin_mudholkar) > 1.96:
        tail = "low" if check.lin_mudholkar > 0 else "high"
        yield f"{subject}: the errors have a long {tail} tail (Lin-Mudholkar Z {check.lin_mudholkar:.2f})."
    if check.shapiro_p is not None and check.shapiro_p < LEVEL:
        yield f"{subject}: the errors are not normal (Shapiro-Wilk, {p_value(check.shapiro_p)})."
    if check.ks_p is not None and check.ks_p < LEVEL:
        yield (
            f"{subject}: the errors differ from the {'' if check.withheld else 'other '}fitted cultures' "
            f"(Kolmogorov-Smirnov, {p_value(check.ks_p)})."
        )
    if check.r2 is not None and check.r2 < 0 and check.n >= MIN_RESIDUALS:
        yield f"{subject}: the model predicts worse than the mean of the counts (R² {check.r2:.2f})."
