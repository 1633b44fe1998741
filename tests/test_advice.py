"""Advice is data: only the front ends name commands, options and pages."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import labdb
from labdb.advice import Message, WayOut
from labdb.cli.advice import COMMAND_OF, for_terminal, spelled
from labdb.errors import LabError
from tests.commands import all_commands

PACKAGE = Path(labdb.__file__).parent
CORE = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] not in ("cli", "web")]


@pytest.fixture(scope="module")
def nodes():
    return [
        (f"{path.relative_to(PACKAGE)}:{node.lineno}", node)
        for path in CORE
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant | ast.Call)
    ]


def test_nothing_below_the_front_ends_names_a_command_or_an_option(nodes):
    commands = "|".join({name.split()[0] for name in all_commands()})
    naming = re.compile(rf"\blabdb ({commands})\b|(?<![\w-])--[a-z]")
    texts = [(place, node.value) for place, node in nodes if isinstance(getattr(node, "value", None), str)]
    assert [place for place, text in texts if naming.search(text)] == []


def literal(node):
    """What the source spells out of a value, with ... for the rest."""
    if isinstance(node, ast.Dict):
        return {literal(key): literal(value) for key, value in zip(node.keys, node.values, strict=True)}
    return node.value if isinstance(node, ast.Constant) else ...


def test_every_way_out_names_a_public_function_and_options_that_exist(nodes):
    commands = all_commands()
    options_of = {
        name: {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
        for name, command in commands.items()
    }
    assert set(COMMAND_OF.values()) <= set(commands) and set(COMMAND_OF) <= set(labdb.__all__)
    wrong = []
    for place, node in nodes:
        if not (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "WayOut"):
            continue
        action = getattr(node.args[1], "value", None) if len(node.args) > 1 else None
        if action == "offer_model_file":
            continue
        if isinstance(action, str) and action not in COMMAND_OF:
            wrong.append((place, action))
            continue
        action = action if isinstance(action, str) else None
        known = options_of[COMMAND_OF[action]] if action else set().union(*options_of.values())
        arguments = {
            keyword.arg: literal(keyword.value)
            for keyword in node.keywords
            if keyword.arg and (action or keyword.arg != "experiment")
        }
        used = re.findall(r"--[a-z-]+", spelled(WayOut("", action, **arguments)))
        wrong += [(place, option) for option in used if option not in known]
    assert wrong == []


def test_each_front_end_words_the_way_out_and_leaves_users_text_alone():
    way_out = WayOut("Confirm it", "confirm_census", experiment="my lab; rm", culture="7", adjust={"A": -4})
    error = LabError("The note says 'use --ci bootstrap'.", way_out, WayOut("Or use roots", noise="sqrt"))
    error = pickle.loads(pickle.dumps(error))
    assert error.message == "The note says 'use --ci bootstrap'. Confirm it. Or use roots."
    assert for_terminal(error.message) == (
        "The note says 'use --ci bootstrap'. "
        "Confirm it (labdb census done 'my lab; rm' 7 --adjust A=-4). Or use roots (--noise sqrt)."
    )
    assert str(error).endswith("adjust={'A': -4})). Or use roots (noise='sqrt').")


def test_joined_messages_keep_their_cause_and_ways_out():
    joined = Message("Row 3:", Message("It is closed.", WayOut("Reopen it", reason=...), cause="closed"))
    assert (joined, joined.cause) == ("Row 3: It is closed. Reopen it.", "closed")
    assert [way_out.arguments for way_out in joined.ways_out] == [{"reason": ...}]
