"""The manual's examples run, and it names every command and public function."""

import re
import shlex
from pathlib import Path

import pytest

import labdb
from labdb.protocol.file_schema import ProtocolFile
from labdb.protocol.load import parse_protocol
from labdb.protocol.rules import RULES
from tests.commands import all_commands

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(page, *kinds):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(kind, body) for kind, body in found if kind in kinds]


@pytest.mark.parametrize(
    "page", [each for each in PAGES if blocks(each, "sh", "python")], ids=lambda each: each.name
)
def test_the_examples_run(page, cli):
    scope, printed = {}, ""
    # A block with a file's name after its language is that file.
    for name, body in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        Path(name).write_text(body, encoding="utf-8")
    for kind, body in blocks(page, "sh", "python"):
        if kind == "python":
            exec(compile(body, page.name, "exec"), scope)
            continue
        for line in body.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                assert words[0] == "labdb", line
                printed += cli(*words[1:]).output
    for value in scope.values():
        if isinstance(value, labdb.Lab):
            value.close()
    if page.name in ("README.md", "first-day.md"):
        for _, shown in blocks(page, "text"):
            assert shown in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda each: each.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_command_has_an_example_and_a_line_in_the_reference():
    reference = text_of("reference.md")
    for name, command in all_commands().items():
        assert re.search(rf"Example: labdb (\S+ )*?{name}\b", command.help), name
        assert f"`{name}`" in reference


def test_every_public_name_is_in_the_reference():
    assert [name for name in labdb.__all__ if f"`{name}`" not in text_of("reference.md")] == []


def test_every_rule_and_key_is_on_the_protocol_page():
    page = text_of("protocols.md")
    assert [
        name for name in (*RULES, *ProtocolFile.model_fields) if not re.search(rf"[`[]{name}[`\]]", page)
    ] == []
    whole, factors = (body for _, body in blocks(ROOT / "docs" / "protocols.md", "toml"))
    assert parse_protocol(whole + factors).cultures == 2 * 2 * 2 * 3
