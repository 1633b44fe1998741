from labdb.lab.analysis.dynamics import dynamics_sections, get_dynamics, predict_treatments
from labdb.lab.analysis.fitting import fit
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.experiments import create_experiment
from labdb.lab.importing.import_file import import_file
from labdb.report.document import Table
from labdb.report.style import Plot
from tests.builders import protocol_text


def parts(sections, kind):
    return {part.name: part for section in sections for part in section.parts if isinstance(part, kind)}


def test_the_findings_say_what_is_predicted_and_that_the_data_agree(lab):
    store_rehearsal(lab, rehearse("transitions", seed=1), "x")
    sections = dynamics_sections(lab, "x")
    predicted, agreed = sections[0].findings
    assert "an invariant loop for SS/mu_a-0.96" in predicted
    assert agreed == "The data agree with it in every treatment, in mean, spread and autocorrelation."
    plots = parts(sections, Plot)
    assert list(plots) == ["state-space", "bifurcation", "bifurcation-2"]
    assert all(
        text in plots["bifurcation-2"].render().decode() for text in ("SS/mu_a-0.96", "Simulated data")
    )


def test_data_from_other_animals_are_said_not_to_agree(lab):
    text = protocol_text(extra='parameters = "cos-1995"')
    store_rehearsal(lab, rehearse(text=text, seed=1, parameters="chaos-1997"), "x")
    assert dynamics_sections(lab, "x")[0].findings[1].startswith("The data do not agree with it in control")


def test_a_model_too_noisy_to_be_wrong_is_not_said_to_agree(lab, real_file):
    import_file(lab, "x", real_file("nicholson-blowflies.csv"))
    fit(lab, "x", model="blowfly", noise="log", checks=False)
    (prediction,) = predict_treatments(lab, "x")
    assert prediction.agreement.agrees is None
    assert "almost any counts" in prediction.agreement.why_not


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
    create_experiment(lab, "x", "drosophila-metapopulation")
    (section,) = dynamics_sections(lab, "x")
    assert len(section.parts) == 1 and "Run labdb fit" in section.parts[0]


def test_sixty_like_treatments_share_a_panel_and_a_sentence(lab):
    treatments = "".join(f'[[treatments]]\nname = "t{number}"\n' for number in range(60))
    create_experiment(
        lab, "x", text=protocol_text(replicates=1, extra=f'parameters = "cos-1995"\n{treatments}')
    )
    sections = dynamics_sections(lab, "x")
    assert sections[0].findings[0] == "The model predicts a stable 2-cycle for every treatment."
    assert "60 treatments" in parts(sections, Plot)["state-space"].render().decode()
    assert len(parts(sections, Table)["dynamics"].rows) == 60
