"""A known experiment, written as a lab might keep it: in any layout, with columns and habits that mislead.

`judge` reads each file with no options. It must give the truth or a refusal, and never anything else.
"""

import csv
import datetime as dt
import io
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import accumulate

from labdb.errors import LabError
from tests.importer.sheets import read

CULTURE_WORDS = ["Bottle", "Vial", "ID", "Cage", "Population", "Replicate", "Tank", "Pot", "Box", "Kultur"]
CULTURE_WORDS += ["Chamber", "Line", "Sample"]
COUNT_WORDS = ["Adults", "Count", "N", "Offspring", "Aphids", "Cells", "Abundance", "Census", "Density"]
STAGE_WORDS = [
    {"L": "Larvae", "P": "Pupae", "A": "Adults"},
    {"L": "L", "P": "P", "A": "A"},
    {"L": "n_larvae", "P": "n_pupae", "A": "n_adults"},
]
TIME_WORDS = {
    "week": ["Week", "wk", "Time (weeks)"],
    "day": ["Day", "days"],
    "census": ["Generation", "Gen"],
    "date": ["Date", "Count date"],
}
NOTES = ["", "", "", "", "new flour", "damp, smells", 'lid 3" wide', 'marked "old", moved', "mites\nsieved"]
START = dt.date(2025, 3, 3)


@dataclass
class Truth:
    """`series` has each culture's censuses as (time, counts); a date is given as days from the start."""

    unit: str
    stages: list[str]
    series: list[list[tuple[int, tuple[int, ...]]]]
    treatments: list[str]
    names: list[str] = field(default_factory=list)


@dataclass
class Sheet:
    header: list[str]
    rows: list[list[str]]
    above: list[str] | None = None


def experiment(rng, *, even):
    """With `even`, all cultures are counted together, as layouts with shared times need."""
    unit = rng.choice(["week", "week", "day", "census", "date"])
    step = {"week": rng.choice([1, 2]), "day": rng.choice([2, 7]), "census": 1, "date": rng.choice([7, 14])}[
        unit
    ]
    length = rng.choice([1, 2, 3, 4, 6, 10])
    gaps = [step * rng.choice([1, 1, 2]) if rng.random() < 0.15 else step for _ in range(length - 1)]
    times = list(accumulate(gaps, initial=0))
    stages = ["L", "P", "A"] if rng.random() < 0.4 else ["A"]
    replicates = rng.randint(2, 4)
    treatments = [name for name in ["hot", "cold", "mild"][: rng.randint(1, 3)] for _ in range(replicates)]
    staggered = not even and unit == "date" and length > 1 and rng.random() < 0.5
    # Counted a day apart, or spread evenly between two censuses.
    delay = rng.choice([1, step // replicates])
    series = []
    for number in range(len(treatments)):
        is_empty = number > 1 and rng.random() < 0.08
        own = times[:-1] if not even and length > 3 and rng.random() < 0.1 else times
        late = number % replicates * delay if staggered else 0
        series.append(
            [(t + late, tuple(0 if is_empty else rng.randint(3, 400) for _ in stages)) for t in own]
        )
    form = rng.choice(["{n}", "{n}", "B{n}", "{t}-{n}", "{n:02d}"])
    names = [form.format(n=n, t=treatment) for n, treatment in enumerate(treatments, 1)]
    return Truth(unit, stages, series, treatments, names)


def time_text(truth, time, style):
    return (START + dt.timedelta(time)).strftime(style) if truth.unit == "date" else str(time)


def count_words(rng, truth):
    return list(rng.choice(STAGE_WORDS).values()) if len(truth.stages) > 1 else [rng.choice(COUNT_WORDS)]


def naming(rng, truth):
    """The headers that name a culture, and each culture's cells: its own name, or a number that recurs."""
    word, several = rng.choice(CULTURE_WORDS), len(set(truth.treatments)) > 1
    if several and rng.random() < 0.3:
        numbers = [str(truth.treatments[:n].count(own) + 1) for n, own in enumerate(truth.treatments)]
        return ["Treatment", word], [list(pair) for pair in zip(truth.treatments, numbers, strict=True)]
    if several:
        return ["Treatment", word], [list(pair) for pair in zip(truth.treatments, truth.names, strict=True)]
    return [word], [[name] for name in truth.names]


def misleading(rng, truth, taken):
    """Columns that could pass for a count, a time or a culture: each is made from (culture, census, row)."""
    levels = {name: str(10 * (i + 1)) for i, name in enumerate(dict.fromkeys(truth.treatments))}
    columns = {
        "Temp": lambda c, k, row: f"{rng.uniform(24, 27):.1f}",
        "RH": lambda c, k, row: str(rng.randint(50, 70)),
        "Founders": lambda c, k, row: levels[truth.treatments[c]],
        "Density": lambda c, k, row: levels[truth.treatments[c]],
        "Dose": lambda c, k, row: levels[truth.treatments[c]],
        "Record": lambda c, k, row: str(row + 1),
        "ID": lambda c, k, row: str(row + 101),
        "No.": lambda c, k, row: str(row + 1),
        "Visit": lambda c, k, row: str(k + 1),
        "Census": lambda c, k, row: str(k + 1),
        "N0": lambda c, k, row: str(truth.series[c][k - 1][1][-1] if k else 20),
        "Shelf": lambda c, k, row: str(rng.randint(1, 3)),
        "Observer": lambda c, k, row: rng.choice(["ab", "cd"]),
        "Person": lambda c, k, row: rng.choice(["ab", "cd"]),
        "Mass (mg)": lambda c, k, row: f"{rng.uniform(2, 3):.2f}",
        "Size": lambda c, k, row: f"{rng.uniform(1, 3):.2f}",
        "Cumulative count": lambda c, k, row: str(sum(own[-1] for _, own in truth.series[c][: k + 1])),
        "Incubator": lambda c, k, row: "AB"[(c + k) % 2],
        "Year": lambda c, k, row: "2025",
        "Transfer": lambda c, k, row: str(k),
        "Notes": lambda c, k, row: rng.choice(NOTES),
        "Full name": lambda c, k, row: f"{truth.treatments[c]}_{truth.names[c]}",
    }
    return {
        name: columns[name] for name in rng.sample(sorted(columns), rng.randint(0, 3)) if name not in taken
    }


def a_census_a_row(rng):
    truth = experiment(rng, even=False)
    (header, names), counts = naming(rng, truth), count_words(rng, truth)
    time, style = (
        rng.choice(TIME_WORDS[truth.unit]),
        rng.choice(["%Y-%m-%d", "%Y-%m-%d", "%d-%b-%Y", "%d/%m/%Y"]),
    )
    extra = misleading(rng, truth, [*header, *counts])
    places = [(c, k) for c, own in enumerate(truth.series) for k in range(len(own))]
    if rng.random() < 0.4:
        places.sort(key=lambda place: truth.series[place[0]][place[1]][0])
    rows = []
    for row, (c, k) in enumerate(places):
        when, values = truth.series[c][k]
        others = [make(c, k, row) for make in extra.values()]
        rows.append([*names[c], time_text(truth, when, style), *map(str, values), *others])
    header = [*header, time, *counts, *extra]
    order = rng.sample(range(len(header)), len(header)) if rng.random() < 0.4 else range(len(header))
    return truth, Sheet([header[i] for i in order], [[row[i] for i in order] for row in rows])


def a_stage_a_row(rng):
    truth = experiment(rng, even=False)
    header, names = naming(rng, truth)
    words, status = rng.choice(STAGE_WORDS[:2]), rng.random() < 0.3
    extra = {n: make for n, make in misleading(rng, truth, header).items() if n in ("Temp", "Dose", "Record")}
    rows = []
    for c, own in enumerate(truth.series):
        for k, (when, values) in enumerate(own):
            for stage, value in zip(truth.stages, values, strict=True):
                others = [make(c, k, len(rows)) for make in extra.values()]
                counts = [str(value), *([str(rng.randint(0, 9))] if status else [])]
                rows.append([*names[c], time_text(truth, when, "%Y-%m-%d"), words[stage], *counts, *others])
    counts = ["Alive", "Dead"] if status else [rng.choice(["Count", "N", "Number"])]
    return truth, Sheet([*header, rng.choice(TIME_WORDS[truth.unit]), "Stage", *counts, *extra], rows)


def a_census_a_column(rng):
    truth = experiment(rng, even=True)
    header, names = naming(rng, truth)
    unit = {"week": "wk", "day": "Day", "census": "Gen", "date": ""}[truth.unit]
    form = rng.choice(
        ["{what}_{when}", "{when}_{what}", "{what} ({when})"] + ["{when}"] * (len(truth.stages) == 1)
    )
    words = count_words(rng, truth)
    times = [f"{unit}{time_text(truth, when, '%Y-%m-%d')}" for when, _ in truth.series[0]]
    header = [*header, *(form.format(what=word, when=when) for when in times for word in words)]
    rows = [[*names[c], *(str(n) for _, own in series for n in own)] for c, series in enumerate(truth.series)]
    if rng.random() < 0.3:
        header += [f"Temp_{when}" for when in times]
        rows = [[*row, *(str(rng.randint(24, 27)) for _ in times)] for row in rows]
    return truth, Sheet(header, rows)


def cultures_side_by_side(rng):
    truth = experiment(rng, even=True)
    labels = [
        rng_form.format(n + 1)
        for rng_form in [rng.choice(["Bottle {}", "Rep{}", "J{}"])]
        for n in range(len(truth.series))
    ]
    time, words, above = rng.choice(TIME_WORDS[truth.unit]), count_words(rng, truth), None
    if len(words) == 1 and rng.random() < 0.7:
        header = labels
    elif rng.random() < 0.5:
        header = words * len(labels)
        above = ["", *(cell for label in labels for cell in [label] + [""] * (len(words) - 1))]
    else:
        form = rng.choice(["{word}{n}", "{word}_{label}", "{label} {word}"])
        header = [form.format(word=w, n=n, label=label) for n, label in enumerate(labels, 1) for w in words]
    rows = [
        [time_text(truth, when, "%Y-%m-%d"), *(str(n) for own in truth.series for n in own[k][1])]
        for k, (when, _) in enumerate(truth.series[0])
    ]
    if rng.random() < 0.2:
        header, rows = [*header, "Temp"], [[*row, str(rng.randint(24, 27))] for row in rows]
    return truth, Sheet([time, *header], rows, above)


def a_transition_a_row(rng):
    steps = [(rng.choice([2, 4, 16, 64]), rng.randint(0, 300)) for _ in range(rng.randint(3, 12))]
    truth = Truth("census", ["A"], [[(0, (first,)), (1, (last,))] for first, last in steps], [])
    pair = rng.choice(
        [("Parents", "Offspring"), ("Nt", "Nt1"), ("At", "Atp1"), ("Initial", "Final"), ("x", "y")]
    )
    lead = rng.choice(["Box", "Vial", "batch"])
    rows = [[str(1 + n // 4 if lead == "batch" else n + 1), *map(str, step)] for n, step in enumerate(steps)]
    return truth, Sheet([lead, *pair], rows)


LAYOUTS = [
    *[a_census_a_row] * 5,
    a_stage_a_row,
    a_census_a_column,
    *[cultures_side_by_side] * 2,
    a_transition_a_row,
]


def as_text(rng, sheet):
    """In one of the dialects that spreadsheets, R and typists write."""
    dialect = rng.choice([",", ",", ",", ";", "\t", "R", "backslash", "typed"])
    rows = [*([sheet.above] if sheet.above else []), sheet.header, *sheet.rows]
    if dialect == "R" and not sheet.above:
        rows = [sheet.header, *([str(n), *row] for n, row in enumerate(sheet.rows, 1))]
        rows = [
            [
                cell if cell.isdigit() else '"' + " ".join(cell.split()).replace('"', '\\"') + '"'
                for cell in row
            ]
            for row in rows
        ]
        return "\n".join(map(rng.choice(" \t").join, rows))
    if dialect == "typed":
        # By hand: nothing is quoted, and a note that repeats is a ditto mark.
        rows = [[cell.replace(",", "").replace("\n", " ") for cell in row] for row in rows]
        return "\n".join(",".join('"' if cell == "new flour" else cell for cell in row) for row in rows)
    out = io.StringIO()
    if dialect == "backslash":
        rows = [[cell.replace("\n", " ") for cell in row] for row in rows]
        csv.writer(out, doublequote=False, escapechar="\\", quoting=csv.QUOTE_ALL).writerows(rows)
    else:
        title = [["Counts, spring 2025"], []] if rng.random() < 0.15 else []
        csv.writer(out, delimiter=dialect if len(dialect) == 1 and dialect != "R" else ",").writerows(
            title + rows
        )
    return out.getvalue()


def random_file(seed):
    rng = random.Random(seed)
    layout = rng.choice(LAYOUTS)
    truth, sheet = layout(rng)
    return layout.__name__.replace("_", " "), truth, as_text(rng, sheet)


def is_true(reading, truth):
    """The same series of the same stages in the same unit, whatever the cultures are called."""
    series = defaultdict(list)
    for row in reading.rows:
        time = row.time - START.toordinal() if reading.plan.unit == "date" else row.time
        series[row.culture].append((time, row.values[: len(truth.stages)]))
    unit, expected = truth.unit, truth.series
    if unit == "date" and "Census" in reading.table.headers and reading.plan.unit == "census":
        # Censuses that have both a number and a date may go by either.
        unit, expected = "census", [[(k, own[1]) for k, own in enumerate(rows, 1)] for rows in expected]
    is_alike = (reading.plan.unit, reading.plan.stages) == (unit, truth.stages)
    return is_alike and Counter(map(frozenset, series.values())) == Counter(map(frozenset, expected))


def judge(truth, text, **options):
    """'read', 'misread', 'asked' if the ways out that are offered lead to the truth, or else 'refused'."""
    try:
        return "read" if is_true(read(text, **options), truth) else "misread"
    except LabError as error:
        whole = [way.arguments for way in error.ways_out if "Ellipsis" not in repr(way.arguments)]
        further = [more for more in whole if more.keys() - options.keys() - {"all_problems"}]
        return (
            "asked"
            if any(judge(truth, text, **options | more) in ("read", "asked") for more in further)
            else "refused"
        )
