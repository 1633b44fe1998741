"""The words that name a stage of the life cycle."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from labdb.importer.vocabulary.roles import VESSEL, folded
from labdb.protocol.counts import DEAD

# How surely a header names its stage. PART is a share of one, such as the small larvae.
PART, LETTER, WORD, OWN = range(4)

_BEFORE = "(?:total|numberof|number|noof|no|num|n|countof|count|live|living|alive){0,3}"
_AFTER = (
    f"(?:stage|counts?|counted|observed|obs|number|no|n|total|alive|live|living|(?:in|per){VESSEL}){{0,3}}"
)
_SHARE = "(?:small|large|big|medium|young|old|early|late|males?|females?)"
_STEMS = {
    "eggs": "eggs?",
    "L": "(?:feeding)?larv(?:ae|as|a|al)|lstage|stagel",
    "P": "(?:(?:nonfeeding|large)larvae)?pup(?:ae|as|a|al)(?:(?:and)?callows?(?:adults)?)?|pstage|stagep",
    "nymphs": "nymphs?",
    "juveniles": "juveniles?",
    "A": "(?:mature)?adults?(?:beetles|flies)?|astage|stagea|alive|live|living|imag(?:o|oes|ines)",
    DEAD: "dead(?:adults?|a|beetles|flies)?|(?:adults?|a)(?:dead|deaths)|deaths",
}
_STAGES = [
    *((stage, WORD, re.compile(f"{_BEFORE}(?:{stem}){_AFTER}")) for stage, stem in _STEMS.items()),
    *((stage, LETTER, re.compile(f"{stage.lower()}(?:t|count)?")) for stage in "LPA"),
    *(
        (
            stage,
            PART,
            re.compile(f"{_BEFORE}(?:{_SHARE}(?:{_STEMS[stage]})|(?:{_STEMS[stage]}){_SHARE}){_AFTER}"),
        )
        for stage in "LPA"
    ),
    ("A", PART, re.compile(f"{_BEFORE}(?:fe)?males?{_AFTER}")),
    ("P", PART, re.compile(f"{_BEFORE}(?:callows?(?:adults?)?|prepupae?){_AFTER}")),
]
_SPELLINGS = {
    "larvae": "L",
    "larva": "L",
    "pupae": "P",
    "pupa": "P",
    "adults": "A",
    "adult": "A",
    "beetles": "A",
}
_NO_COUNT = re.compile(
    "dead|death|mortal|surviv|mass|weight|length|size|mg|lag|prev|next|rate|ratio|percent|prop|added|removed"
)

_BRACKETED = re.compile(r"[(\[](?:[lpa](?:.?stage)?|no\.?|n|#|individuals|ind\.?)(?:(?:/| per )\w+)?[)\]]")
ALIVE = ("alive", "live", "living")


def stage_of(header: str, known: Mapping[str, str]) -> tuple[str, int] | None:
    """The stage that a header or a cell names, and how surely."""
    word = folded(header)
    for stage, label in known.items():
        if word and word in (folded(label), folded(label + stage)):
            return stage, OWN if word != folded(label) else WORD
    for stage in sorted(known, key=lambda stage: stage != header):
        if word and word == folded(stage):
            return stage, LETTER
    # 'Larvae (L)' and 'Adults (no./bottle)' name their stage before the bracket.
    plain = folded(_BRACKETED.sub("", header.lower()))
    return next(((stage, rank) for stage, rank, words in _STAGES if words.fullmatch(plain or word)), None)


def stage_suggested(header: str) -> str | None:
    """The stage that a header seems to count, among other words or misspelt: 'Adults seen', 'Larvea'."""
    if _NO_COUNT.search(folded(header)):
        return None
    words = re.findall("[a-z]+", header[:200].casefold())
    stages = {_SPELLINGS[near] for word in words for near in get_close_matches(word, _SPELLINGS, 1, 0.8)}
    return stages.pop() if len(stages) == 1 else None
