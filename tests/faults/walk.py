"""A seeded walk through any mix of actions, which holds labdb to the model at every step."""

from collections import Counter
from copy import deepcopy
from random import Random

from labdb.errors import LabError
from labdb.lab import experiments
from labdb.lab.census import corrections, entry
from labdb.lab.census.series import get_history, load_record
from labdb.lab.maintenance.integrity import check_lab
from tests.builders import protocol_text
from tests.faults.model import CULTURES, NUMBERS, Model, Refused, Slot

WEIGHTS = {"add": 9, "confirm": 6, "correct": 4, "move": 3, "miss": 1, "void": 2, "amend": 1, "mark": 1}


def _protocol(ring, mu_a):
    if ring:
        return protocol_text('{ rule = "migration" }', replicates=3, extra=f'ring_size = 3\ntitle = "{mu_a}"')
    rates = f'{{ rule = "adult-mortality", mu_a = {mu_a} }}, {{ rule = "adult-recruitment", c_pa = 0.35 }}'
    return protocol_text(rates, replicates=3)


def _as_slot(census):
    if census.status == "missed":
        return Slot(None)
    prescribed = census.instruction and census.instruction.adjust
    due, did = (None if each is None else each.get("A", 0) for each in (prescribed, census.adjustment))
    return Slot(census.counted, due, did)


class Walk:
    """One new experiment, on a ring for odd seeds. A failure lists the calls that led to it."""

    def __init__(self, lab, seed):
        self.lab, self.name, self.rng, self.model = lab, f"walk {seed}", Random(seed), Model(ring=seed % 2)
        experiments.create_experiment(lab, self.name, text=_protocol(self.model.ring, "0.96"), seed=1)
        self.trail, self.calls, self.tally = get_history(lab, self.name), [], Counter()

    def run(self, steps):
        """Returns how often each use case was carried out, and how many calls were refused."""
        try:
            # Later, most censuses are counted and an amendment is seldom allowed.
            self.amend()
            for action in self.rng.choices(list(WEIGHTS), list(WEIGHTS.values()), k=steps):
                getattr(self, action if len(self.model.slots) > len(CULTURES) else "add")()
            assert check_lab(self.lab, self.name).problems == []
        except Exception as error:
            error.add_note("\n".join([self.name, *self.calls]))
            raise
        return self.tally

    def both(self, modelled, use_case, *args, **options):
        self.calls.append(f"{use_case.__name__} {args} {options}")
        after = deepcopy(self.model)
        try:
            modelled(after)
        except Refused:
            after = None
        try:
            use_case(self.lab, self.name, *args, **options)
        except LabError as error:
            assert after is None, f"refused: {error}"
        else:
            assert after is not None, "should have been refused"
            self.model = after
        self.tally[use_case.__name__ if after else "refused"] += 1

        stored = {(each.culture, each.number): each for each in load_record(self.lab, self.name).censuses()}
        assert {place: _as_slot(census) for place, census in stored.items()} == self.model.slots
        for place, census in stored.items():
            assert census.to_json()["returned"] == self.model.slots[place].returned
        trail = get_history(self.lab, self.name)
        assert trail[: len(self.trail)] == self.trail, "the trail was rewritten"
        assert (len(trail) > len(self.trail)) == (after is not None)
        self.trail = trail

    def anywhere(self):
        """Mostly a culture's next census, as at a real bench."""
        culture = self.rng.choice(CULTURES)
        free = [number for number in NUMBERS if (culture, number) not in self.model.slots]
        return culture, free[0] if free and self.rng.random() < 0.6 else self.rng.choice(NUMBERS)

    def stored(self):
        """Mostly a census that is not yet confirmed."""
        places = [place for place in self.model.slots if place[1]]
        unconfirmed = [place for place in places if self.model.slots[place].is_open]
        return self.rng.choice(unconfirmed if unconfirmed and self.rng.random() < 0.6 else places)

    def adults(self):
        return self.rng.choice([0, 3, 40, 41, 70, 95])

    def add(self):
        culture, number = place = self.anywhere()
        counted = {"L": self.rng.randrange(300), "P": self.rng.choice([0, 9, 40]), "A": self.adults()}
        done = self.rng.random() < 0.3
        self.both(
            lambda m: m.add(place, counted, done),
            entry.add_census,
            culture,
            counted,
            census=number,
            done=done,
        )

    def miss(self):
        culture, number = place = self.anywhere()
        self.both(lambda m: m.miss(place), entry.miss_census, culture, "snow", census=number)

    def confirm(self):
        culture, number = place = self.stored()
        did = self.rng.choice([None, None, None, -60, -4, 0, 2])
        given = {} if did is None else {"adjust": {"A": did}, "reason": "one flew off"}
        self.both(lambda m: m.confirm(place, did), entry.confirm_census, culture, census=number, **given)

    def correct(self):
        culture, number = place = self.stored()
        counted, recount = {"A": self.adults()}, self.rng.random() < 0.4
        use_case = corrections.recount_census if recount else corrections.correct_census
        given = {"census": number} if recount else {"census": number, "reason": "misread"}
        self.both(lambda m: m.correct(place, counted, recount=recount), use_case, culture, counted, **given)

    def void(self):
        culture, number = place = self.stored()
        self.both(lambda m: m.void(place), corrections.void_census, culture, "twice", census=number)

    def move(self):
        culture, number = here = self.stored()
        there, swap = self.rng.choice(
            [(self.anywhere(), False), (self.stored(), True), (self.anywhere(), True)]
        )
        given = {"census": number, "to_culture": there[0], "to": {"census": there[1]}, "swap": swap}
        self.both(lambda m: m.move(here, there, swap), corrections.move_census, culture, "label", **given)

    def amend(self):
        first, mu_a = self.rng.choice(NUMBERS[1:]), self.rng.choice(["0.5", "0.75", "0.96"])
        given = {"text": _protocol(self.model.ring, mu_a), "reason": "new plan", "census": first}
        self.both(lambda m: m.amend(first, mu_a), experiments.amend_experiment, **given)

    def mark(self):
        culture = self.rng.choice([*self.model.stopped, *self.model.stopped, *CULTURES[:2]])
        lost = culture not in self.model.stopped
        status = "lost" if lost else "active"
        self.both(lambda m: m.mark(culture, lost), experiments.mark_culture, culture, status, "dropped")
