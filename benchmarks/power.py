"""Is `power` right, and quick? With no effect, against closed forms, and against one experiment at a time."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import labdb
from benchmarks.timing import verdict
from labdb.analysis.power.result import DesignPower
from labdb.lab.analysis.power import power
from labdb.models.sets import get_parameter_set
from tests.analysis.power_cases import regression_width, t_test_power, two_foods

DIFFERENCE, WIDTH = -0.15, 0.08


def no_effect(experiments: int) -> None:
    vials = {"text": two_foods(), "replicates": [3, 8], "censuses": [10]}
    beetles = {"protocol": "hunt-for-chaos", "replicates": [3], "weeks": [80]}
    troubles = {"between_bottles": 0.1, "counting_error": 0.03, "lost": 0.1}
    cases = {
        "Ricker, 3 and 8 vials a side": vials,
        "the same with no variation between vials": vials | {"between_bottles": 0},
        "hunt-for-chaos with counting error and losses": beetles | troubles,
    }
    for name, case in cases.items():
        for design in power(**case, difference=0, experiments=experiments, seed=1).designs:
            met = "met" if 0.03 <= design.power <= 0.07 else "MISSED"
            print(f"no effect, {name}, {design.replicates}: {design.power:.1%} ± {design.se:.1%} ({met})")


def closed_forms(experiments: int) -> None:
    common = {
        "text": two_foods(),
        "replicates": [4, 12],
        "censuses": [10],
        "experiments": experiments,
        "seed": 1,
    }
    for design in power(**common, width=0.1, between_bottles=0).designs:
        expected = regression_width(design.cultures, 10)
        print(f"interval for r, {design.cultures} vials: {design.width:.2%}; the regression's {expected:.2%}")
    for between in (0, 0.1):
        for design in power(**common, difference=DIFFERENCE, between_bottles=between).designs:
            expected = t_test_power(DIFFERENCE, design.replicates, 10, between)
            print(
                f"difference in r, {design.replicates} a side, {between:.0%} between vials: "
                f"{design.power:.1%} ± {design.se:.1%}; the t test's {expected:.1%}"
            )


def stored(lab: labdb.Lab, seed: int, **protocol: str) -> tuple[str, float]:
    """A rehearsal that is ready to fit, and the seconds that `rehearse` took."""
    began = time.process_time()
    rehearsal = labdb.rehearse(**protocol, seed=seed)
    seconds = time.process_time() - began
    name = f"{rehearsal.record.experiment.name}-{seed}"
    labdb.store_rehearsal(lab, rehearsal, name)
    return name, seconds


def show_agreement(what: str, design: DesignPower, answers: list[bool]) -> None:
    share = np.mean(answers)
    error = np.sqrt(share * (1 - share) / len(answers))
    print(f"{what}: {design.power:.1%} ± {design.se:.1%}; one at a time {share:.1%} ± {error:.1%}")


def difference_one_at_a_time(lab: labdb.Lab, experiments: int) -> None:
    design = power(
        text=two_foods(),
        difference=DIFFERENCE,
        replicates=[4, 6, 8, 12],
        censuses=[10],
        between_bottles=0,
        experiments=10 * experiments,
        seed=1,
    ).cheapest
    answers = []
    for seed in range(experiments):
        name, _ = stored(lab, seed, text=two_foods(DIFFERENCE, design.replicates))
        fit = labdb.fit(lab, name, noise="log", by="treatment", separate=["r"], checks=False, store=False)
        answers.append(fit.contrasts[0].p < 0.05 and fit.contrasts[0].difference < 0)
    show_agreement(f"difference in r at the chosen {design.replicates} a side", design, answers)


def speed(lab: labdb.Lab, experiments: int) -> None:
    """On one core. The slow way is spared storing each experiment, and working out its intervals."""
    asked = {"width": WIDTH, "replicates": [3], "weeks": [80], "between_bottles": 0, "seed": 1, "workers": 1}
    power("hunt-for-chaos", **asked, experiments=20)
    began = time.process_time()
    design = power("hunt-for-chaos", **asked, experiments=experiments).designs[0]
    together, apart, answers = time.process_time() - began, 0.0, []
    for seed in range(experiments):
        name, seconds = stored(lab, seed, protocol="hunt-for-chaos")
        began = time.process_time()
        labdb.fit(lab, name, store=False)
        apart += seconds + time.process_time() - began
        b = labdb.fit(lab, name, ci="profile", checks=False, store=False).parameters["b"]
        answers.append(b.high - b.low <= WIDTH * get_parameter_set("chaos-2001-cls").values["b"])
    show_agreement(f"hunt-for-chaos, an interval for b within {WIDTH:.1%}", design, answers)
    print(f"{experiments} experiments: {together:.1f} s together, {apart:.1f} s by rehearse and fit")
    verdict("power's time, as a share of theirs", together / apart, at_most=0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--experiments", type=int, default=2000, help="for the rates; the timing takes a tenth"
    )
    experiments = parser.parse_args().experiments
    no_effect(experiments)
    closed_forms(experiments)
    with tempfile.TemporaryDirectory() as folder, labdb.init_lab(str(Path(folder) / "lab.db")) as lab:
        difference_one_at_a_time(lab, experiments // 10)
        speed(lab, experiments // 10)


if __name__ == "__main__":
    main()
