"""A simple model of the record: which actions are refused, and what it holds after the others.

It shares no code with labdb. A place is a culture and the number of a step on the schedule.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

NUMBERS = (1, 2, 3, 4, 5)
START = {"L": 250, "P": 5, "A": 100}
# Under "rates", culture 1's medium is constant, and culture 2's goes round this list.
HABITAT = (20, 10, 60)


class Refused(Exception):
    pass


def require(condition):
    if not condition:
        raise Refused


@dataclass
class Slot:
    """`counted` is None if it was missed. `due` and `did` are changes to the adults, None until known."""

    counted: dict | None
    due: int | None = None
    did: int | None = None
    medium: float | None = None

    @property
    def is_open(self):
        return self.counted is not None and self.did is None

    @property
    def returned(self):
        return None if self.did is None else self.counted | {"A": self.counted["A"] + self.did}


class Model:
    """Under "rates" a census looks back at the one before it, and its instruction is worked out here.

    On a "ring" and on "irregular" days there are many right instructions, so the walk checks what must
    hold of them and then fills in `due`.
    """

    def __init__(self, kind):
        self.kind, self.cultures = kind, ("1", "2", "3", "4") if kind == "ring" else ("1", "2")
        self.slots = {(culture, 0): Slot(START, did=0, medium=20) for culture in self.cultures}
        self.amendments = [(0, "0.96", 20)]
        self.stopped = {}

    def at(self, culture, number):
        return self.slots.get((culture, number), Slot(None))

    def runs(self, culture, number):
        return number < self.stopped.get(culture, math.inf)

    def medium(self, culture, number):
        if self.kind == "rates" and culture == "2":
            return HABITAT[number % len(HABITAT)]
        return self._in_force(number)[2]

    def _in_force(self, number):
        return [amendment for amendment in self.amendments if amendment[0] <= number][-1]

    def prescribe(self, culture, number):
        slot, before = self.slots[culture, number], self.at(culture, number - 1)
        slot.due = None
        if self.kind == "rates" and (was := before.returned):
            survivors = math.floor((1 - Fraction(self._in_force(number)[1])) * was["A"] + Fraction(1, 2))
            recruits = math.floor(was["P"] * math.exp(-0.35 * was["A"] * 20 / before.medium) + 0.5)
            slot.due = survivors + recruits - slot.counted["A"]

    def settle(self):
        """An instruction once given stands. Nothing is prescribed for a culture that has stopped."""
        for place, slot in self.slots.items():
            if self.kind == "rates" and slot.is_open and slot.due is None and self.runs(*place):
                self.prescribe(*place)

    def claim(self, culture, number):
        require(self.runs(culture, number))
        require(not any(self.at(culture, earlier).is_open for earlier in range(number)))
        require(self.at(culture, number).counted is None)

    def add(self, place, counted):
        self.claim(*place)
        self.slots[place] = Slot(counted, medium=self.medium(*place))
        self.prescribe(*place)

    def miss(self, place):
        require(place not in self.slots)
        self.claim(*place)
        self.slots[place] = Slot(None)

    def confirm(self, place, did, medium):
        slot = self.slots[place]
        require(slot.counted)
        if slot.is_open:
            require(did is not None or slot.due is not None)
            slot.did = slot.due
        else:
            require(did is not None or medium not in (None, slot.medium))
        slot.did, slot.medium = slot.did if did is None else did, medium or slot.medium
        require(slot.returned["A"] >= 0)

    def undo(self, place):
        slot = self.slots[place]
        require(slot.counted and not slot.is_open)
        slot.did, slot.medium = None, self.medium(*place)

    def correct(self, place, counted, *, recount, keep):
        slot = self.slots[place]
        require(slot.is_open if recount else slot.counted and slot.counted != slot.counted | counted)
        if keep == "returned" and slot.did and "A" in counted:
            slot.did = slot.returned["A"] - counted["A"]
        slot.counted = slot.counted | counted
        if slot.is_open:
            self.prescribe(*place)
        require(slot.is_open or slot.returned["A"] >= 0)

    def void(self, place):
        del self.slots[place]

    def move(self, here, there, swap):
        require(here != there and self.slots[here].counted)
        require(swap == bool(self.at(*there).counted))
        moves = {there: self.slots[here]} | ({here: self.slots[there]} if swap else {})
        for place in (here, there) if swap else (here,):
            self.void(place)
        for place in sorted(moves, key=lambda place: place[1]):
            self.add(place, moves[place].counted)
            if moves[place].did is not None:
                self.slots[place] = replace(moves[place], due=self.slots[place].due)
            self.settle()

    def amend(self, first, mu_a, grams):
        require(first > max(number for _, number in self.slots))
        self.amendments.append((first, mu_a, grams))

    def mark(self, culture, first):
        self.stopped.pop(culture, None)
        if first is not None:
            self.stopped[culture] = first
