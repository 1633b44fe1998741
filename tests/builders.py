"""Experiments for tests and benchmarks to start from."""

from labdb.experiment.simulation import draft_experiment, simulate
from labdb.models.catalogue import get_model
from labdb.protocol.load import read_protocol_text

BOTH_RATES = '{ rule = "adult-mortality", mu_a = 0.96 }, { rule = "adult-recruitment", c_pa = 0.35 }'
IN_BOX = '{ rule = "box", side = "in", max = { L = 150, A = 3 }, add = { A = 3 } }'


def protocol_text(rules="", *, start="L = 250, P = 5, A = 100", replicates=2, extra=""):
    """An LPA protocol of one treatment, whose cultures are '1', '2' and so on."""
    return f"""
name = "test"
model = "lpa"
weeks = 40
replicates = {replicates}
medium_g = 20
randomise = false
start = {{ {start} }}
rules = [{rules}]
{extra}
"""


def simulated_record(protocol="hunt-for-chaos", seed=1, censuses=None, text=None):
    """A record in memory, under the protocol's own model, values and noise."""
    experiment = draft_experiment(text or read_protocol_text(protocol), seed)
    design = experiment.protocol
    sets = {name: design.parameter_set(treatment) for name, treatment in design.crossed.items()}
    model = design.bound(get_model(design.model), next(iter(sets.values())).values)
    return simulate(experiment, model, sets, seed=seed, censuses=censuses).record
