"""A seeded walk through any mix of actions, holding labdb to the model and the invariants at each step."""

from collections import Counter
from contextlib import suppress
from copy import deepcopy
from random import Random

import labdb
from labdb.errors import LabError
from labdb.lab.census.entry import undo_confirmation
from tests.builders import protocol_text
from tests.faults import invariants
from tests.faults.model import HABITAT, NUMBERS, Model, Refused

KINDS = ("rates", "ring", "irregular")
WEIGHTS = {
    **{"add": 12, "confirm": 8, "correct": 5, "move": 3, "miss": 1, "void": 2},
    **{"amend": 1, "mark": 2, "undo": 1, "import_new": 1, "import_again": 2},
}
# Refusals that turn on more than the model knows. They must still leave the record as it was.
UNMODELLED = {
    "recount_census": "made already",
    "correct_census": "made already",
    "undo_confirmation": "was no confirmation",
    "amend_experiment": "already",
}


def _protocol(kind, mu_a, grams):
    extra = f'title = "{mu_a}"\n'
    if kind == "ring":
        text = protocol_text('{ rule = "migration" }', replicates=4, extra=extra + "ring_size = 4")
    elif kind == "irregular":
        once = '{ rule = "perturbation", add = { A = 100 }, at_weeks = [2] }'
        text = protocol_text(once, extra=extra + "irregular = true")
    else:
        rates = (
            f'{{ rule = "adult-mortality", mu_a = {mu_a} }}, {{ rule = "adult-recruitment", c_pa = 0.35 }}'
        )
        habitat = f'{{ rule = "habitat", repeat = {list(HABITAT)} }}'
        treatments = f'treatments = [{{ name = "even" }}, {{ name = "varying", rules = [{habitat}] }}]'
        text = protocol_text(rates, replicates=1, extra=extra + treatments)
    return text.replace("medium_g = 20", f"medium_g = {grams}")


class Walk:
    """One new experiment, whose kind goes by the seed. A failure lists the calls that led to it."""

    def __init__(self, lab, seed):
        self.lab, self.name, self.rng = lab, f"walk {seed}", Random(seed)
        self.model = Model(KINDS[seed % len(KINDS)])
        # Irregular censuses come more often than the protocol's interval of 14 days.
        self.step = 7 if self.model.kind == "irregular" else 14
        labdb.create_experiment(lab, self.name, text=_protocol(self.model.kind, "0.96", 20), seed=1)
        self.trail, self.calls, self.tally = labdb.get_history(lab, self.name), [], Counter()
        self.stored, self.sheet = self.load(), {}

    def run(self, steps):
        """Returns how often each use case was carried out, and how many calls were refused."""
        try:
            # Later, most censuses are counted and an amendment is seldom allowed.
            self.amend()
            for action in self.rng.choices(list(WEIGHTS), list(WEIGHTS.values()), k=steps):
                getattr(self, action if len(self.model.slots) > len(self.model.cultures) else "add")()
            assert labdb.check_lab(self.lab, self.name).problems == []
        except Exception as error:
            error.add_note("\n".join([self.name, *self.calls]))
            raise
        return self.tally

    def load(self):
        censuses = labdb.load_record(self.lab, self.name).censuses()
        return {(census.culture, census.day // self.step): census for census in censuses}

    def both(self, modelled, use_case, *args, **options):
        """Do one thing to the model and to labdb, and say whether it was done."""
        self.calls.append(f"{use_case.__name__} {args} {options}")
        after = deepcopy(self.model)
        try:
            modelled(after)
            after.settle()
        except Refused:
            after = None
        try:
            use_case(self.lab, self.name, *args, **options)
        except LabError as error:
            assert after is None or UNMODELLED.get(use_case.__name__, "\0") in str(error), f"refused: {error}"
            after = None
        else:
            assert after is not None, "should have been refused"
            self.model = after
        self.tally[use_case.__name__ if after else "refused"] += 1
        trail = labdb.get_history(self.lab, self.name)
        assert trail[: len(self.trail)] == self.trail, "the trail was rewritten"
        assert (len(trail) > len(self.trail)) == (after is not None)
        self.trail = trail
        if after:
            self.compare()
        return after is not None

    def compare(self):
        before, self.stored = self.stored, self.load()
        assert self.stored.keys() == self.model.slots.keys()
        for place, census in self.stored.items():
            slot = self.model.slots[place]
            due = None if census.prescribed is None else census.prescribed.get("A", 0)
            slot.due = slot.due if self.model.kind == "rates" else due
            counted = None if census.status == "missed" else census.counted
            assert (counted, due, census.medium_g) == (slot.counted, slot.due, slot.medium), place
            assert census.to_json()["returned"] == slot.returned
            if due is not None and census.instruction != (place in before and before[place].instruction):
                self.check_fresh(census)
            if census.status == "done" and place[1]:
                self.sheet.setdefault(place, census.counted)
        changed = {place[1] for place in before | self.stored if before.get(place) != self.stored.get(place)}
        for number in (changed or NUMBERS) if self.model.kind == "ring" else ():
            self.check_ring(number)

    def check_fresh(self, census):
        own = [
            other for other in self.stored.values() if other.culture == census.culture and other is not census
        ]
        invariants.check_hand_steps(census)
        invariants.check_medium_is_told(census, [other for other in own if other.day < census.day])
        if self.model.kind == "irregular":
            invariants.check_fires_once(census, own)

    def check_ring(self, number):
        vials = {culture: census for (culture, at), census in self.stored.items() if at == number}
        running = [culture for culture in self.model.cultures if self.model.runs(culture, number)]

        def warned():
            return any(
                f"week {2 * number}:" in line for line in labdb.check_lab(self.lab, self.name).warnings
            )

        def flagged():
            flags = labdb.list_flags(self.lab, self.name, kind="protocol")
            return [flag for flag in flags if flag.day == 14 * number and "do not add up" in flag.message]

        if vials:
            invariants.check_ring(vials, running, warned, flagged)

    def anywhere(self):
        """Mostly the earliest census that is not counted, as at a real bench."""
        places = [(culture, number) for number in NUMBERS for culture in self.model.cultures]
        free = [place for place in places if place not in self.model.slots and self.model.runs(*place)]
        return self.rng.choice(free[:2] if free and self.rng.random() < 0.75 else places)

    def somewhere_stored(self):
        """Mostly a census that is not yet confirmed."""
        places = [place for place in self.model.slots if place[1]]
        ready = [place for place in places if self.stored[place].status == "pending"]
        return self.rng.choice(ready if ready and self.rng.random() < 0.6 else places)

    def at(self, place):
        return {"culture": place[0], "day": place[1] * self.step}

    def adults(self):
        return self.rng.choice([12, 13, 40, 41, 70, 95])

    def add(self):
        place = self.anywhere()
        counted = {"L": self.rng.randrange(300), "P": self.rng.choice([0, 9, 40]), "A": self.adults()}
        self.both(lambda model: model.add(place, counted), labdb.add_census, counts=counted, **self.at(place))

    def miss(self):
        place = self.anywhere()
        self.both(lambda model: model.miss(place), labdb.miss_census, note="snow", **self.at(place))

    def confirm(self):
        place = self.somewhere_stored()
        did, medium = self.rng.choice([*[None] * 6, -60, -4, 0, 2]), self.rng.choice([None, None, None, 40])
        given = {"adjust": None if did is None else {"A": did}, "medium_g": medium, "reason": "a slip"}
        self.both(
            lambda model: model.confirm(place, did, medium), labdb.confirm_census, **given, **self.at(place)
        )

    def undo(self):
        place = self.rng.choice([place for place in self.model.slots if place[1]])
        self.both(lambda model: model.undo(place), undo_confirmation, reason="too soon", **self.at(place))

    def correct(self):
        place, recount = self.somewhere_stored(), self.rng.random() < 0.3
        counted = self.rng.choice([{"A": self.adults()}, {"L": 300 + len(self.calls)}])
        # Once a stage has been corrected, its answer can be changed, which the model leaves out.
        keep = None if self.stored[place].kept else self.rng.choice(["returned", "adjustment"])
        given = {"counts": counted} if recount else {"counts": counted, "reason": "misread", "keep": keep}
        use_case, old = labdb.recount_census if recount else labdb.correct_census, self.stored[place]
        self.both(
            lambda model: model.correct(place, counted, recount=recount, keep=keep),
            use_case,
            **given,
            **self.at(place),
        )
        for stage in {"L", "P", "A"} - counted.keys() if old.status == "done" else ():
            assert self.stored[place].imposed[stage] == old.imposed[stage]

    def void(self):
        place = self.somewhere_stored()
        self.both(lambda model: model.void(place), labdb.void_census, reason="twice", **self.at(place))

    def move(self):
        here = self.somewhere_stored()
        there, swap = self.rng.choice(
            [(self.anywhere(), False), (self.somewhere_stored(), True), (self.anywhere(), True)]
        )
        given = {"to_culture": there[0], "to": {"day": there[1] * self.step}, "swap": swap, "reason": "label"}
        self.both(lambda model: model.move(here, there, swap), labdb.move_census, **given, **self.at(here))

    def amend(self):
        first, mu_a, grams = (
            self.rng.choice([2, 4]),
            self.rng.choice(["0.5", "0.75"]),
            self.rng.choice([20, 30]),
        )
        given = {
            "text": _protocol(self.model.kind, mu_a, grams),
            "reason": "new plan",
            "day": first * self.step,
        }
        self.both(lambda model: model.amend(first, mu_a, grams), labdb.amend_experiment, **given)

    def mark(self):
        culture = self.rng.choice([*self.model.stopped, *self.model.stopped, *self.model.cultures[:2]])
        if culture in self.model.stopped:
            first, given = None, {"status": "active"}
        else:
            last = max(number for name, number in self.model.slots if name == culture)
            first = max(last + self.rng.choice([0, 1]), 1)
            given = {"status": "lost", "day": first * self.step}
        self.both(
            lambda model: model.mark(culture, first), labdb.mark_culture, culture, note="dropped", **given
        )

    def import_sheet(self, sheet):
        rows = [
            f"{culture},{at * self.step},{n['L']},{n['P']},{n['A']}" for (culture, at), n in sheet.items()
        ]
        file = "\n".join(["culture,day,L,P,A", *rows]).encode()
        self.calls.append(f"import {rows}")
        with suppress(LabError):
            labdb.import_file(self.lab, self.name, file, name="sheet.csv", counts="counted")
            self.tally["import_file"] += 1
        self.trail = labdb.get_history(self.lab, self.name)

    def import_new(self):
        """A row that is taken is as if it had been entered and confirmed at the bench."""
        place, counted = self.anywhere(), {"L": 1000 + len(self.calls), "P": 9, "A": self.adults()}
        self.import_sheet({place: counted})
        census = self.load().get(place)
        if census and census.counted == counted:
            self.model.add(place, counted)
            self.model.confirm(place, census.prescribed.get("A", 0), None)
            self.model.settle()
        self.compare()

    def import_again(self):
        """A sheet of what was once confirmed changes nothing without a reason, whatever became of it."""
        self.import_sheet(self.sheet)
        assert self.load() == self.stored
