"""The words that labs put at the head of their columns.

`role_of` knows the words that propose a role outright. `hint_of` knows those that only lean towards
one: they break ties between columns that the data cannot tell apart.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

VESSEL = "(?:culture|bottle|vial|jar|cage|tube|flask|container|dish|microcosm)"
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
    "bottle": f"{VESSEL}{_SERIAL}",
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
# The hints that lean towards a unit of time, in a table that has no surer one.
STEPS = ("day", "week", "census")
# The hints that speak of something that holds a culture, or several.
VESSELS = ("vessel", "patch", "landscape")

TOTALS = re.compile(r"(?:grand|sub|column|overall)?(?:totals?|sums?|means?|averages?)")

_AROUND_TIME = "(?:time|t|age|elapsed)?(?:in)?"
_HINTS = {
    "hour": f"{_AROUND_TIME}(?:hours?|hrs?|h){_ELAPSED}",
    "minute": f"{_AROUND_TIME}(?:minutes|mins|(?<=time)min){_ELAPSED}",
    "month": f"{_TIMED}(?:months?|mo){_ELAPSED}",
    "year": f"{_TIMED}(?:years?|yrs?){_ELAPSED}",
    "week": "woche|semaine|semana|settimana|vecka",
    "day": "doy|dayofyear|jday|julian(?:day|date)?|jour|d[ií]a|giorno|dpi",
    "census": f"(?:transfer|passage|cycle|visit|round|occasion|survey|génération){_SERIAL}",
    "patch": f"(?:patch|subpopulation|deme){_SERIAL}",
    "landscape": f"(?:landscape|metapopulation|metapop|array){_SERIAL}",
    "vessel": "(?:tank|box|pot|well|plate|arena|aquarium|pond|mesocosm|plot|beaker|cup|bucket|enclosure"
    f"|plant|unit|tray|bag|vessel|tub|pool|terrarium|vivarium|chemostat|carboy){_SERIAL}",
    "counter": "person|operator|reader|scorer|student|tech|worker|user|username|enumerator|by|scoredby"
    "|analyst|assessor|rater|examiner|investigator|researcher|collector|experimenter|recordedby|readby",
    # What divides the animals of one culture, and so must not pass for a further culture.
    "share": "(?:sex|gender|instar|stage|age|ageclass|sizeclass|status|state|morph|colou?r|phenotype|sp"
    "|species|sample|subsample|aliquot|quadrat|field|side|layer|leaf|half|recount|reading|count|cohort)"
    f"{_SERIAL}",
    "weekday": "weekday|dayofweek|dow|ampm|session|shift|timeofday",
    # What ODK and KoBo add to a form's own questions.
    "form": "start|end|today|deviceid|submissiondate|submissiontime|submittedby|submitter(?:id|name)|key"
    "|(?:meta)?(?:instance(?:id|name)|rootuuid)|uuid|validationstatus|formversion|reviewstate|edits"
    "|attachments(?:present|expected)",
}
_HINT = re.compile("|".join(f"(?P<{hint}>{words})" for hint, words in _HINTS.items()))
_COUNTED = re.compile(
    "census|offspring|progeny|recruits|survivors|emerged|cells|counts?|counted|abundance|individuals|popsize"
)
_MEASURED = re.compile(
    "temp|temperature|humidity|humid|rh|ph|light|lux|salinity|pressure|rain|rainfall|oxygen|mass|weight"
    "|length|width|height|depth|dose|od|mg|kg|grams|lat|lon|latitude|longitude|shelf|position|duration"
    "|order|row|index|unnamed"
)
_DERIVED = re.compile(
    "mean|avg|average|median|sum|sd|se|sem|var|variance|cv|min|max|log|ln|sqrt|percent|pct|prop|proportion"
    "|rate|ratio|lag|lagged|prev|previous|next|predicted|pred|expected|fitted|imposed|returned|added"
    "|removed|harvest|harvested|cumulative|cum|running"
)
# These go with a density, as in 'Cells per ml'; alone they are a measurement.
_PER = re.compile("ml|mm|cm|area|volume|vol|conc|concentration")
_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|[0-9]+")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Letters and digits alone, in lower case: 'Dead adults ' and 'DeadAdults' are the same."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text[:200]).casefold())


def tokens_of(header: str) -> list[re.Match[str]]:
    """The words and numbers of a header: 'PopSize_wk12' has Pop, Size, wk and 12."""
    return list(_TOKEN.finditer(header[:200]))


def role_of(header: str) -> str | None:
    """The role that a header proposes, such as 'week', 'bottle' or 'count'."""
    match = _ROLE.fullmatch(folded(header))
    return match.lastgroup if match else None


def hint_of(header: str) -> str | None:
    """What a header leans towards, such as 'hour', 'vessel' or 'counter'."""
    match = _HINT.fullmatch(folded(header))
    return match.lastgroup if match else None


def suggests_count(header: str) -> bool:
    """Whether a header has a word for animals counted, such as 'Offspring' or 'Aphid count'."""
    return _has_word(header, _COUNTED) and not denies_count(header)


def denies_count(header: str) -> bool:
    """Whether a header speaks of a condition, a measurement or a number worked out from others."""
    return is_measured(header) or _has_word(header, _DERIVED)


def is_measured(header: str) -> bool:
    """Whether a header speaks of a condition or a measurement, which no count can be."""
    is_a_density = _has_word(header, _COUNTED) or re.search(r"(?i)density|/|(?<![a-z])per(?![a-z])", header)
    has_a_unit = not {"%", "°"}.isdisjoint(header) or (_has_word(header, _PER) and not is_a_density)
    return has_a_unit or _has_word(header, _MEASURED)


def _has_word(header: str, words: re.Pattern[str]) -> bool:
    return any(map(words.fullmatch, [*(token[0].casefold() for token in tokens_of(header)), folded(header)]))


def without_form_groups(headers: Sequence[str]) -> list[str]:
    """The headers of a form's export without their groups: 'visit/week' is 'week'.

    The form's own columns, such as '_id' and 'start', are left with no word. Other tables are unchanged.
    """
    own = [header.startswith("_") or hint_of(header) == "form" for header in headers]
    is_form = sum(own) > 1 and any(re.match("_|.*(?:instance|submission)", h, re.I) for h in headers)
    paths = [re.split("[/:-]" if is_form else "/", header) for header in headers]
    groups = Counter(path[0] for path in paths if len(path) > 1 and " " not in "".join(path))
    if not is_form and max(groups.values(), default=0) < 2:
        return list(headers)
    names = Counter(path[-1] for path in paths)
    words = []
    for path, is_own in zip(paths, own, strict=True):
        # In 'dead/adults' or 'small/larvae' the group is part of the meaning.
        is_telling = names[path[-1]] > 1 or denies_count(path[0]) or "dead" in map(folded, path[:-1])
        if is_form and is_own:
            words.append("")
        else:
            words.append(" ".join(path[-2:]) if is_telling else path[-1])
    return words
