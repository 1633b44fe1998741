"""Whatever the bytes, an import gives a result or a refusal."""

import random

import pytest

from labdb.errors import LabError
from labdb.lab.census.entry import add_census
from labdb.lab.experiments import create_experiment
from labdb.lab.importing.exporting import export_data
from labdb.lab.importing.import_file import import_file
from tests.builders import BOTH_RATES, protocol_text
from tests.importer.sheets import ods, xls, xlsx
from tests.importer.test_reading import WAYS

WORDS = [
    *(
        "",
        "",
        "",
        "0",
        "1",
        "2",
        "14",
        "-1",
        "2.5",
        "1.000",
        "1e99",
        "99999999999999",
        "NA",
        "Total",
        "x",
        '"',
        "\0",
        "²",
        "٣",
    ),
    *(
        "Bottle",
        "id",
        "Replicate",
        "Treatment",
        "Week",
        "day",
        "date",
        "Time",
        "Gen3",
        "wk 2",
        "N0",
        "L1",
        "before",
        "after",
    ),
    *(
        "L",
        "P",
        "A",
        "larvae",
        "adults",
        "dead",
        "males",
        "stage",
        "count",
        "mua",
        "cpa",
        "Habitat",
        "note",
        "simulated",
    ),
    *(
        "2024-01-31",
        "1/2/2024",
        "31/12/1801",
        "2199-01-01",
        "36500",
        "pending",
        "missed",
        "{}",
        '"{""steps"":1}"',
        "x" * 300,
    ),
]
ARCHIVE = "Treatment,Replicate,mua,cpa,Week,Habitat,L-stage,P-stage,A-stage\n"
ARCHIVE += "x,1,0.5,0.1,0,20,1,2,3\nx,1,0.5,0.1,2,20,1,2,3\n"


def mutated(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        row, kind = rng.choice(rows), rng.randrange(8)
        place = rng.randrange(len(row))
        if kind < 4:
            row[place] = rng.choice(WORDS)
        elif kind == 4:
            rows.insert(
                rng.randrange(len(rows)), rng.choice((list(row), rng.choices(WORDS, k=rng.randint(1, 6))))
            )
        elif kind == 5:
            for each in rows:
                each.insert(place, rng.choice(WORDS))
        elif kind == 6:
            rows = [each[:place] + each[place + 1 :] or [""] for each in rows]
        else:
            rows = rows[: rng.randint(1, len(rows))]
    return "\n".join(map(",".join, rows)).encode()


def outcome(lab, experiment, data, **options):
    try:
        return import_file(lab, experiment, data, **options).censuses > 0
    except LabError:
        return False


def test_a_mangled_table_gives_a_result_or_a_refusal(lab, seed=1, rounds=300):
    rng = random.Random(seed)
    create_experiment(lab, "ruled", text=protocol_text(BOTH_RATES))
    add_census(lab, "ruled", "1", {"L": 1, "P": 2, "A": 3}, week=2, done=True)
    samples = [
        *WAYS.values(),
        *[ARCHIVE, export_data(lab, "ruled").decode(), "id,week,L,P,A\n1,2,1,2,3\n1,4,1,2,3\n"] * 4,
    ]
    options = [
        {},
        {},
        {"unit": "census"},
        {"before_after": True},
        {"counts": "counted", "reason": "x"},
        {"counts": "returned"},
    ]
    results = [
        outcome(
            lab,
            rng.choice(("new", "new", "ruled")),
            mutated(rng.choice(samples), rng),
            dry_run=True,
            **rng.choice(options),
        )
        for _ in range(rounds)
    ]
    assert set(results) == {True, False}


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_damaged_workbook_gives_a_result_or_a_refusal(lab, write):
    rng, data = random.Random(2), write({"x": [["id", "week", "A"], ["a", 0, 5]]})
    assert outcome(lab, "new", data, dry_run=True)
    assert not outcome(lab, "new", data[: len(data) // 4], dry_run=True)
    for _ in range(4):
        damaged = bytearray(data)
        for _ in range(12):
            damaged[rng.randrange(8, len(data))] = rng.randrange(256)
        outcome(lab, "new", bytes(damaged), dry_run=True)
