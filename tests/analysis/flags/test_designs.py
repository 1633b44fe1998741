"""Flags in designs other than the beetles'."""

import pytest
from scipy import stats

from benchmarks.flags import false_flags
from tests.analysis.flags.cases import bands_of, flags_in, flags_of, record_of
from tests.builders import simulated_record

COHORTS = """
name = "painted"
stages = ["new", "red"]
interval_days = 7
censuses = 5
replicates = 1
start = { new = 0, red = 200 }
cohorts = ["red"]
"""


def stochastic_ricker(values, replicates=1):
    return f"""
name = "beetles"
model = "stochastic-ricker"
censuses = 40
replicates = {replicates}
start = {{ A = 100 }}
parameters = {{ R = 2.6, alpha = 0.004, {values} }}
"""


def test_a_painted_cohort_may_not_gain_one_fly():
    assert flags_of([(30, 120), (35, 120)], text=COHORTS) == []
    (flag,) = flags_of([(30, 120), (35, 121)], text=COHORTS)
    assert (flag.week, flag.kind) == (2, "balance")
    assert "a painted cohort can only shrink" in flag.message


def test_the_stochastic_rickers_interval_is_that_of_its_own_counts():
    # With environmental variation alone, counts are negative binomial with mean 260 exp(-0.4) and size kE.
    band = bands_of(record_of([(170,)], text=stochastic_ricker("kE = 10")))["A"]
    low, high = stats.nbinom.interval(0.95, 10, 10 / (10 + 174.28))
    assert (band.expected, band.low, band.high) == pytest.approx((174.28, low, high), abs=3)


def test_the_stochastic_rickers_counts_are_seldom_flagged():
    record = simulated_record(text=stochastic_ricker("kD = 1, kE = 10", replicates=20))
    assert sum(flag.about_counts for flag in flags_in(record)) <= 0.025 * 800


@pytest.mark.parametrize("name", ["freemani", "serial-transfer"])
def test_false_flags_are_rare_in_every_treatment(name):
    # A rate of 2.5% would pass this limit in 400 censuses once in 100.
    assert max(false_flags(name, 400).values()) <= 100 * stats.binom.ppf(0.99, 400, 0.025) / 400
