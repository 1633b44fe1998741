"""Treatment comparisons, against statsmodels and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm

from labdb.analysis.stability.contrasts import compare_groups
from labdb.analysis.stability.layout import layout
from labdb.errors import LabError
from labdb.experiment.simulation import draft_experiment
from labdb.protocol.load import read_protocol_text

RINGS = read_protocol_text("drosophila-metapopulation")


def factors(replicates=3, extra="", **levels):
    tables = "".join(f'[[factors]]\nname = "{name}"\nlevels = {each}\n' for name, each in levels.items())
    return f'name = "x"\nstages = ["A"]\nreplicates = {replicates}\n{extra}\n{tables}'


def compared(text, drop=0, block=None):
    experiment, rng = draft_experiment(text, 1), np.random.default_rng(1)
    frame = pd.DataFrame(
        {"id": each.id, "ring": each.ring, "y": rng.normal(), **experiment.treatment(each.id).factors}
        for each in experiment.cultures.values()
    )[drop:]
    design = layout(experiment, list(experiment.cultures), block)
    return design, compare_groups(design, "cv", dict(zip(frame.id, frame.y, strict=True))), frame


def test_two_treatments_are_compared_by_students_t():
    design, found, frame = compared(factors(food=["a", "b"]))
    groups = [frame.y[frame.food == level] for level in "ab"]
    assert design.unit == "culture"
    assert found.effects[0].p == pytest.approx(stats.ttest_ind(*groups).pvalue)
    mean = found.means["a"]
    assert (mean.low, mean.high) == pytest.approx(
        tuple(stats.ttest_1samp(groups[0], 0).confidence_interval())
    )


def test_an_unbalanced_factorial_has_type_three_tests():
    _, found, frame = compared(factors(4, food=["a", "b", "c"], heat=["x", "y"]), drop=3)
    table = anova_lm(ols("y ~ C(food, Sum) * C(heat, Sum)", frame).fit(), typ=3)[1:4]
    assert [each.term for each in found.effects] == ["food", "heat", "food × heat"]
    assert [each.f for each in found.effects] == pytest.approx(table["F"].tolist())
    assert [each.p for each in found.effects] == pytest.approx(table["PR(>F)"].tolist())


def test_with_blocks_128_vials_give_the_books_1_and_3_degrees_of_freedom():
    design, found, frame = compared(RINGS)
    table = AnovaRM(frame, "y", "block", ["food", "migration"], aggregate_func="mean").fit().anova_table
    assert design.unit == "block"
    assert found.units == dict.fromkeys(["HL/isolated", "HL/migrating", "LH/isolated", "LH/migrating"], 4)
    assert [each.df for each in found.effects] == [(1, 3)] * 3
    assert [each.p for each in found.effects] == pytest.approx(table["Pr > F"].tolist())


def test_any_factor_can_be_the_block():
    design, found, frame = compared(factors(food=["a", "b", "c"], shelf=["1", "2", "3"]), block="shelf")
    table = AnovaRM(frame, "y", "shelf", ["food"], aggregate_func="mean").fit().anova_table
    assert (design.unit, found.effects[0].df) == ("shelf", (2, 4))
    assert found.effects[0].p == pytest.approx(table["Pr > F"].iloc[0])
    with pytest.raises(LabError, match="Did you mean 'shelf'"):
        compared(factors(shelf=["1", "2"]), block="shelv")


def test_the_vials_of_a_ring_count_once():
    design, found, frame = compared(factors(12, "ring_size = 4", food=["a", "b"]))
    rings = frame.groupby(["food", "ring"]).y.mean()
    assert (design.unit, found.effects[0].df) == ("ring", (1, 4))
    assert found.effects[0].p == pytest.approx(stats.ttest_ind(rings["a"], rings["b"]).pvalue)


def test_one_ring_a_treatment_is_no_replication():
    _, found, _ = compared(factors(8, "ring_size = 8", food=["a", "b"]))
    assert not found.effects
    assert "only one ring" in found.why_not
    assert found.means["a"].low is None


def test_treatments_that_are_not_fully_crossed_are_compared_one_way():
    labels = [("a", "x"), ("a", "y"), ("b", "x")]
    tables = (
        f'[[treatments]]\nname = "{f}{h}"\nfactors = {{ food = "{f}", heat = "{h}" }}\n' for f, h in labels
    )
    _, found, frame = compared(factors() + "".join(tables))
    groups = (group.y for _, group in frame.groupby(["food", "heat"]))
    assert [each.p for each in found.effects] == pytest.approx([stats.f_oneway(*groups).pvalue])
