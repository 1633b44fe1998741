import re

import pytest

from labdb.lab.analysis.dynamics import (
    dynamics_sections,
    get_dynamics,
    list_cycles,
    predict_treatments,
    scan_dynamics,
)
from labdb.lab.analysis.fitting import fit
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.experiments import create_experiment
from labdb.lab.importing.import_file import import_file
from labdb.report.document import Table
from labdb.report.sections.dynamics_words import with_error
from labdb.report.style import Plot
from tests.builders import BOTH_RATES, protocol_text


def parts(sections, kind):
    return {part.name: part for section in sections for part in section.parts if isinstance(part, kind)}


def test_the_findings_say_what_is_predicted_and_that_the_data_agree(lab):
    store_rehearsal(lab, rehearse("transitions", seed=1), "x")
    sections = dynamics_sections(lab, "x")
    predicted, agreed = sections[0].findings
    assert "an invariant loop for SS/mu_a-0.96" in predicted
    assert agreed.startswith("The data agree with it in") and "do not agree" not in agreed
    plots = parts(sections, Plot)
    assert list(plots) == ["state-space", "bifurcation", "bifurcation-2"]
    assert all(
        text in plots["bifurcation-2"].render().decode() for text in ("SS/mu_a-0.96", "Simulated data")
    )


def test_data_from_other_animals_are_said_not_to_agree(lab):
    text = protocol_text(extra='parameters = "cos-1995"')
    store_rehearsal(lab, rehearse(text=text, seed=1, parameters="chaos-1997"), "x")
    assert dynamics_sections(lab, "x")[0].findings[1].startswith("The data do not agree with it in control")


def test_nicholsons_cycling_cages_are_not_said_to_agree_with_an_equilibrium(lab, real_file):
    import_file(lab, "x", real_file("nicholson-blowflies.csv"))
    fit(lab, "x", model="ricker", noise="log", checks=False)
    (prediction,) = predict_treatments(lab, "x")
    assert (prediction.portrait.attractor.kind, prediction.agreement.agrees) == ("equilibrium", False)


def test_a_fit_leads_with_shares_and_says_whose_values_they_are(lab):
    text = protocol_text(BOTH_RATES, replicates=3, extra='parameters = "chaos-2001-cls"')
    store_rehearsal(lab, rehearse(text=text, seed=1), "x")
    fit(lab, "x", by="culture", separate=["b"], checks=False)
    finding = dynamics_sections(lab, "x")[0].findings[0]
    assert re.search(
        r"pooled.* in \d+% of plausible parameter values \(Lyapunov exponent \S+ to \S+\)", finding
    )


def test_results_show_themselves_briefly_and_as_tables_and_figures():
    scan = scan_dynamics(parameters="cos-1995", over="mu_a", points=5)
    assert repr(scan) == "<DynamicsScan: The lpa model with cos-1995, over mu_a from 0 to 1>"
    assert scan.to_frame()["mu_a"].tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert scan.plot().axes and "<table" in list_cycles(parameters="cos-1995", period=2)._repr_html_()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.09637, 0.0021, "0.096 ± 0.002"), (-0.4731, 0.0096, "-0.47 ± 0.01"), (-0.044809, 0, "-0.0448")],
)
def test_an_exponent_has_only_the_digits_that_its_error_supports(value, error, text):
    assert with_error(value, error) == text


def test_a_cycle_that_repels_is_not_called_stable():
    attractor = get_dynamics(parameters="cos-1995", values={"mu_a": 1}).attractor
    assert attractor.exponent > 0 and not attractor.settled
    assert attractor.words.startswith("an unstable 3-cycle")


def test_on_day_one_there_is_a_prediction_but_no_verdict(lab):
    create_experiment(lab, "x", "jillson")
    sections = dynamics_sections(lab, "x")
    assert "a stable 2-cycle" in sections[0].findings[0]
    assert "too few censuses" in sections[0].findings[1]
    assert all(plot.render() for plot in parts(sections, Plot).values())


def test_without_values_the_section_is_one_line(lab):
    create_experiment(lab, "x", text=protocol_text())
    (section,) = dynamics_sections(lab, "x")
    assert len(section.parts) == 1 and section.parts[0].ways_out[0].action == "fit"


def test_sixty_like_treatments_share_a_panel_and_a_sentence(lab):
    treatments = "".join(f'[[treatments]]\nname = "t{number}"\n' for number in range(60))
    create_experiment(
        lab, "x", text=protocol_text(replicates=1, extra=f'parameters = "cos-1995"\n{treatments}')
    )
    sections = dynamics_sections(lab, "x")
    assert sections[0].findings[0].endswith("the model predicts a stable 2-cycle for every treatment.")
    assert "60 treatments" in parts(sections, Plot)["state-space"].render().decode()
    assert len(parts(sections, Table)["dynamics"].rows) == 60
