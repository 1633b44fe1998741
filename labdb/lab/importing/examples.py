"""The real counts that ship with labdb."""

import csv

from labdb.errors import Conflict
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.lab.experiments import add_note, get_experiment, list_experiments
from labdb.lab.inputs import clean_name
from labdb.lab.session import Lab
from labdb.resources import shipped

DROSOPHILA_WEEKLY = shipped("examples") / "drosophila-weekly.csv"
DROSOPHILA_TESTS = shipped("examples") / "drosophila-single-generation.csv"
DROSOPHILA_CREDIT = (
    "These are real counts of two lines of Drosophila melanogaster under serial transfer, studied by "
    "Mueller and Ayala (1981). They come from Mueller and Joshi, Stability in Model Populations: "
    "the weekly counts from Table 3.1A, and the single-generation tests from Table 3.2A."
)


def load_drosophila(lab: Lab, name: str = "drosophila") -> Experiment:
    """Store the 38 weekly counts of the book's lines 8 and 14 as a new experiment, with their credit.

    Args:
        name: What to call the experiment.

    Example:
        labdb.load_drosophila(lab, "flies")
    """
    from labdb.lab.importing.import_file import import_file

    name = clean_name(name, "experiment's name")
    if any(experiment.name == name for experiment in list_experiments(lab)):
        raise Conflict(f"There is an experiment {name} already. Give the example another name.")
    import_file(lab, name, DROSOPHILA_WEEKLY, culture=["Line"], time="Week", stages={"A": "Adults"})
    add_note(lab, name, DROSOPHILA_CREDIT)
    return get_experiment(lab, name)


def is_drosophila(record: Record) -> bool:
    """Whether the counts are the book's, to which its single-generation tests and its credit belong."""
    with DROSOPHILA_WEEKLY.open(encoding="utf-8", newline="") as file:
        printed = {(row["Line"], int(row["Week"]), int(row["Adults"])) for row in csv.DictReader(file)}
    own = {(census.culture, census.week, census.counted.get("A")) for census in record.censuses()}
    return bool(own) and own == {row for row in printed if row[0] in record.series}
