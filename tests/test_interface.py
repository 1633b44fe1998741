"""Programs written against a release keep working: all that is pinned in interface.json must still be there.

New names must be pinned too. `LABDB_PIN=1 pytest tests/test_interface.py` adds them, and never removes any.
Routes are pinned with their roles in tests/web/routes/.
"""

import inspect
import json
import os
import typing
from pathlib import Path

import pydantic
import pytest

import labdb
from labdb.analysis.flags.flag import Band
from labdb.protocol.load import read_protocol_text
from tests.commands import all_commands

PINNED = Path(__file__).with_name("interface.json")
# Users build these; other classes they are only given, so their attributes are what must stay.
BUILT = ("CountDistribution", "Flow", "Lab", "Message", "Model", "Parameter", "WayOut")
# In this order, in one lab.
SCRIPT = """
    protocol list; protocol show jillson; protocol check jillson; model list; model show lpa
    simulate jillson --seed 1 --censuses 14 --experiment s; experiment show s; experiment list
    experiment create x --protocol chaos-control --seed 1 --start 2026-01-05; due x
    census add x 1 --week 2 L=200 P=4 A=102 dead=1; flags x; flag accept x 1 --week 2 --reason r
    census recount x 1 --week 2 L=4 P=200; census done x 1 --week 2; census show x 1 --week 2
    census correct x 1 --week 2 L=5 --reason r; census move x 1 --week 2 --to-culture 2 --reason r
    census list x; history x; event add flour new; event list; import s.csv --experiment t
    fit s; fits s; compare s; forecast s --seed 1 --paths 50; stability s --stage A --refits 100 --seed 1
    dynamics show --parameters cos-1995; dynamics cycles --parameters cos-1995 --period 2; dynamics observed s
    dynamics scan --parameters cos-1995 --over mu_a --points 5
    dynamics map --parameters cos-1995 --x b --y mu_a --points 5
    seal add s; seal list s; seal score s; stationary s; search flour
    extinction --model ricker --set r=2 --set K=60 --sigma 0.3
    power jillson --question interval --replicates 2 --censuses 6 --experiments 20 --seed 1
    census add x 3 --week 2 L=4 P=200 A=102 dead=1; census repeat x 3 --week 2 A=90 --counted-by Ben
    census choose x 3 --week 2 --use 2 --reason r; census counting-error x
    census done x 3 --week 2; census undo x 3 --week 2; census done x 3 --week 2
    closed x --from 2026-01-19 --to 2026-01-20 --reason r; experiment shift x --days 7 --reason r
    experiment amend x --protocol longer.toml --week 20 --reason r
    culture replace x 9 --week 6 --reason r
    experiment create y --protocol food-regimes --seed 1 --start 2026-01-05; task done y Discard --day 1
    backup b.db; check; db info; db copy c.db; restore b.db
"""


def python_names(_):
    found = {}
    for name, thing in {"Band": Band, **{name: getattr(labdb, name) for name in labdb.__all__}}.items():
        if inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = set()
        elif inspect.isclass(thing) and name not in BUILT:
            fields = getattr(thing, "__dataclass_fields__", None) or getattr(thing, "model_fields", {})
            inherited = dir(pydantic.BaseModel) if issubclass(thing, pydantic.BaseModel) else ()
            names = {*dir(thing), *fields} - {*inherited, "json_also", "json_names", "json_omit"}
            found[f"{name} attributes"] = {name for name in names if not name.startswith("_")}
        else:
            found[name] = arguments(inspect.signature(thing))
    return found


def arguments(signature):
    parameters = list(signature.parameters.values())
    named = [each for each in parameters if each.kind != each.VAR_KEYWORD]
    found = {each.name for each in named}
    found |= {f"{i}:{each.name}" for i, each in enumerate(named) if each.kind != each.KEYWORD_ONLY}
    for each in parameters[len(named) :]:
        for keywords in typing.get_args(each.annotation):
            found |= set(keywords.__annotations__)
    return found | {"needs:" + ",".join(each.name for each in named if each.default is each.empty)}


def command_options(_):
    found = {}
    for name, command in all_commands().items():
        positional = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in positional]
        found[name] = {flag for each in options for flag in (*each.opts, *each.secondary_opts)}
        found[name] |= {f"{i}:{each.name}" for i, each in enumerate(positional)}
        found[name].add("needs:" + ",".join(each.name for each in command.params if each.required))
    return found


def json_keys(cli):
    def keys(value, depth):
        if isinstance(value, list):
            return {key for each in value for key in keys(each, depth)}
        if not (isinstance(value, dict) and depth):
            return set()
        # A key with a space in it is a name from the data.
        value = {key: each for key, each in value.items() if " " not in key}
        return {*value, *(f"{key}.{inner}" for key, each in value.items() for inner in keys(each, depth - 1))}

    Path("s.csv").write_text("vial,week,adults\na,0,5\na,2,9\n", encoding="utf-8")
    steps = [step.split() for step in SCRIPT.replace("\n", ";").split(";") if step.strip()]
    commands = all_commands()
    longer = read_protocol_text("chaos-control").replace("weeks = 264", "weeks = 270")
    Path("longer.toml").write_text(longer, encoding="utf-8")
    found = {}
    for step in steps:
        if step[:2] == ["culture", "replace"]:
            cli("culture", "mark", *step[2:4], "lost", "--note", "dropped")
        name = " ".join(step[: 1 if step[0] in commands else 2])
        found[name] = found.get(name, set()) | keys(cli.json(*step), 2)
    return found


@pytest.mark.parametrize("survey", [python_names, command_options, json_keys])
def test_what_is_public_stays(survey, cli):
    whole = json.loads(PINNED.read_text(encoding="utf-8"))
    pinned = {name: set(items.split()) for name, items in whole.get(survey.__name__, {}).items()}
    current = survey(cli)
    assert {name: items - current.get(name, set()) for name, items in pinned.items()} == {
        name: set() for name in pinned
    }
    assert pinned.keys() <= current.keys()
    if os.environ.get("LABDB_PIN"):
        whole[survey.__name__] = {name: " ".join(sorted(items)) for name, items in current.items()}
        PINNED.write_text(json.dumps(whole, indent=1) + "\n", encoding="utf-8")
    else:
        assert current == pinned, "pin what is new: LABDB_PIN=1 pytest tests/test_interface.py"
