"""False claims and power of the stationary distribution's verdict, and coverage of the risk of extinction."""

import argparse

import numpy as np
from scipy import signal, stats

from benchmarks.timing import verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.persistence.extinction import risk_of, with_interval
from labdb.analysis.persistence.stationary import settled
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import own_set
from tests.builders import simulated_record

# Each has a coefficient of variation near 0.3.
LAWS = {
    "gamma": stats.gamma(11, scale=9),
    "lognormal": stats.lognorm(0.3, scale=95),
    "normal": stats.norm(100, 25),
}
VIALS = """
name = "vials"
model = "ricker"
stages = ["A"]
parameters = { r = 0.5, K = 60 }
noise = { kind = "log", variances = { A = 0.25 } }
censuses = 20
replicates = 6
start = { A = 30 }
"""


def ruled_out(name: str, censuses: int, correlation: float, rng: np.random.Generator) -> list[str]:
    """What four cultures rule out, whose counts follow a law and are alike from one census to the next."""
    shocks = rng.standard_normal((4, censuses + 50)) * np.sqrt(1 - correlation**2)
    scores = signal.lfilter([1], [1, -correlation], shocks)[:, 50:]
    counts = np.maximum(np.round(LAWS[name].ppf(stats.norm.cdf(scores))), 1)
    return [law.name for law in settled("x", list(counts)).laws if law.ruled_out]


def covers(seed: int, truth: float) -> bool:
    fit = fit_record(simulated_record(seed=seed, text=VIALS), FitOptions(noise="log", checks=False))
    model, given = fit.bound_model(), fit.sets[""]
    risk = risk_of(model, given, start=30, threshold=10, censuses=50)
    spare = fit.transitions - len(fit.unknowns)
    risk = with_interval(
        risk, model, given.noise, fit.plausible(count=2000), degrees_of_freedom=spare, threshold=10
    )
    return risk.low <= truth <= risk.high


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    trials, rng = parser.parse_args().trials, np.random.default_rng(1)
    worst = 0.0
    for name in LAWS:
        for censuses, correlation in ((20, 0), (20, 0.7), (130, 0), (130, 0.7)):
            found = [ruled_out(name, censuses, correlation, rng) for _ in range(trials)]
            false = 100 * np.mean([name in names for names in found])
            right = 100 * np.mean([bool(names) and name not in names for names in found])
            worst = max(worst, false)
            print(
                f"{name}, 4 cultures of {censuses} censuses, correlation {correlation}: "
                f"truth ruled out in {false:.1f}%, only a rival in {right:.0f}%"
            )
    verdict("the true distribution ruled out, at worst, %", worst, at_most=5)

    model = get_model("ricker")
    given = own_set(model, {"r": 0.5, "K": 60}, Noise("log", diagonal(0.25)))
    truth = risk_of(model, given, start=30, threshold=10, censuses=50).probability
    covered = 100 * np.mean([covers(seed, truth) for seed in range(trials)])
    verdict(f"intervals that cover a risk of {truth:.2f}, %", covered, at_least=90)


if __name__ == "__main__":
    main()
