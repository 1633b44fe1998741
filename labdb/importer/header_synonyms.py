"""The words that labs put at the head of their columns."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from labdb.protocol.counts import DEAD

# How surely a header names its stage. PART is a share of one, such as the small larvae.
PART, LETTER, WORD, OWN = range(4)

_BEFORE = "(?:total|numberof|number|noof|no|num|n|countof|count|live|living|alive){0,3}"
_VESSEL = "(?:culture|bottle|vial|jar|cage|tube|flask|container|dish|microcosm)"
_AFTER = (
    f"(?:stage|counts?|counted|observed|obs|number|no|n|total|alive|live|living|(?:in|per){_VESSEL}){{0,3}}"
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

_UNITS = {
    "week": "weeks?|wks?",
    "day": "days?|(?<=time)d|(?<=age)d",
    "census": "census(?:es)?|generations?|gen",
}
_TIMED = "(?:time|t|age|elapsed|census|count|sample|sampling|study|experiment|experimental)?(?:in)?"
_ELAPSED = (
    "(?:no|nr|num|number|elapsed|(?:since|post|after|from)[a-z]+|of(?:the)?(?:experiment|study|census))?"
)
_SERIAL = "(?:id|no|nr|num|number|name|code|label)?"
_ROLES = {
    **{unit: f"{_TIMED}(?:{words}){_ELAPSED}" for unit, words in _UNITS.items()},
    "date": "(?:census|count|counting|sample|sampling|observation)?date(?:counted|ofcensus|ofcount|time)?",
    "time": "time|t|timestep|timepoint|step|period",
    # Three kinds of name for a culture, the surest first.
    "bottle": f"{_VESSEL}{_SERIAL}",
    "label": f"id|label|(?:population|pop|colony|series){_SERIAL}",
    "replicate": f"(?:replicate|replication|replica|rep|trial|set){_SERIAL}|number|no",
    "treatment": f"(?:treatment|treat|trt){_SERIAL}",
    "design": f"(?:strain|line|block|group|diet|genotype|species|regime|condition|experiment){_SERIAL}",
    "stage": "(?:life)?stages?|type|class|lifehistorystage|variable",
    "count": "counts?|n|nt|density|abundance|total|value|individuals|animals|beetles|flies"
    "|(?:population|pop)?size",
    "note": "notes?|comments?|remarks?",
    "counted_by": "countedby|counter|observer|technician|initials|recorder|who",
    "medium": "habitat(?:size)?(?:g|grams)?|(?:medium|media)(?:g|grams)?|flour(?:g|grams)|grams",
    "mu_a": "mua|μa",
    "c_pa": "cpa",
    "simulated": "simulated",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{words})" for role, words in _ROLES.items()))
TIMES = ("day", "week", "census", "date", "time")
CULTURES = ("bottle", "label", "replicate")
DESIGN = ("treatment", "design")
RATES = ("mu_a", "c_pa")

_MOMENT = re.compile(
    r"(?P<before>.*?)(?<![a-z])(?P<unit>weeks?|wks?|w|days?|d|census|generation|gen|g|time|t|n|f)"
    r"[ _.=#:(-]*(?P<value>[0-9]{1,6}(?:[.,][0-9]{1,6})?)(?P<after>[^0-9]*)"
)
_MOMENT_REVERSED = re.compile(
    r"(?P<before>[^0-9]*)(?P<value>[0-9]{1,6}(?:[.,][0-9]{1,6})?) ?"
    r"(?P<unit>weeks?|wks?|days?|d)\b(?P<after>.*)"
)
_MOMENT_BARE = re.compile(
    r"(?P<before>[^0-9]*?)(?P<unit>x?)(?P<value>[0-9]{1,6}(?:\.[0-9]{1,6})?)(?P<after>)"
)
_SHORT_UNITS = {"w": "week", "d": "day", "g": "census", "c": "census"}
TOTALS = re.compile(r"(?:grand|sub|column|overall)?(?:totals?|sums?|means?|averages?)")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Letters and digits alone, in lower case: 'Dead adults ' and 'DeadAdults' are the same."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text[:200]).casefold())


def role_of(header: str) -> str | None:
    match = _ROLE.fullmatch(folded(header))
    return match.lastgroup if match else None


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
    plain = folded(
        re.sub(
            r"[(\[](?:[lpa](?:.?stage)?|no\.?|n|#|individuals|ind\.?)(?:(?:/| per )\w+)?[)\]]",
            "",
            header.lower(),
        )
    )
    return next(((stage, rank) for stage, rank, words in _STAGES if words.fullmatch(plain or word)), None)


def stage_suggested(header: str) -> str | None:
    """The stage that a header seems to count, among other words or misspelt: 'Adults seen', 'Larvea'."""
    if _NO_COUNT.search(folded(header)):
        return None
    words = re.findall("[a-z]+", header[:200].casefold())
    stages = {_SPELLINGS[near] for word in words for near in get_close_matches(word, _SPELLINGS, 1, 0.8)}
    return stages.pop() if len(stages) == 1 else None


def is_one_culture(header: str) -> bool:
    """'Bottle 3', 'Rep2' or 'Jar A', as over a column that holds one culture's series."""
    match = re.fullmatch(r"([A-Za-z]+)[ _.#-]*(?:[0-9]+|(?<=[ _])[A-Z])", header)
    return match is not None and role_of(match[1]) in CULTURES


@dataclass(frozen=True)
class Moment:
    """The header of a column that is one census: 'wk 12', 'N0', 'Larvae day 4'. `what` is any stage."""

    value: str
    unit: str | None
    what: str = ""


def moment_of(header: str, known: Mapping[str, str]) -> Moment | None:
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    for pattern in (_MOMENT, _MOMENT_REVERSED, _MOMENT_BARE):
        if match := pattern.fullmatch(text):
            what = f"{match['before']} {match['after']}".strip(" _-.:,()")
            if role_of(what) == "count":
                what = ""
            if not what or stage_of(what, known):
                return Moment(match["value"].replace(",", "."), _SHORT_UNITS.get(match["unit"][:1]), what)
    return None
