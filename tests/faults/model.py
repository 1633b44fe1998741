"""A simple model of the record: which actions are refused, and what it holds after the others.

It shares no code with labdb.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

CULTURES, NUMBERS = ("1", "2", "3"), (1, 2, 3, 4)
START = {"L": 250, "P": 5, "A": 100}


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

    @property
    def is_open(self):
        return self.counted is not None and self.did is None

    @property
    def returned(self):
        return None if self.did is None else self.counted | {"A": self.counted["A"] + self.did}


class Model:
    """Under imposed rates a census looks back at the one before it; on a ring, sideways at its neighbours."""

    def __init__(self, ring):
        self.ring = ring
        self.slots = {(culture, 0): Slot(START, did=0) for culture in CULTURES}
        self.amendments = [(0, "0.96")]
        self.stopped = {}

    def runs(self, culture, number):
        return number < self.stopped.get(culture, math.inf)

    def due(self, culture, number):
        return self._migration(culture, number) if self.ring else self._rates(culture, number)

    def _rates(self, culture, number):
        before = self.slots.get((culture, number - 1), Slot(None)).returned
        if before is None:
            return None
        mu_a = [rate for first, rate in self.amendments if first <= number][-1]
        survivors = math.floor((1 - Fraction(mu_a)) * before["A"] + Fraction(1, 2))
        recruits = math.floor(before["P"] * math.exp(-0.35 * before["A"]) + 0.5)
        return survivors + recruits - self.slots[culture, number].counted["A"]

    def _migration(self, culture, number):
        vials = {name: self.slots.get((name, number)) for name in CULTURES if self.runs(name, number)}
        if None in vials.values():
            return None
        held = {name: slot.counted["A"] for name, slot in vials.items() if slot.counted}
        sent = {name: (each >= 41) + (each >= 61) + (each >= 81) for name, each in held.items()}
        own = sent.pop(culture)
        # On a ring of two, the other vial is the neighbour on both sides.
        return 2 * sum(sent.values()) // len(sent) - 2 * own if sent else 0

    def begun(self, number):
        """Whether any of a ring's moves at a census have been made."""
        return self.ring and any(
            self.slots.get((name, number), Slot(None)).did is not None for name in CULTURES
        )

    def settle(self):
        """An instruction once given stands, but a ring's follow its counts until its moves have begun."""
        for (culture, number), slot in self.slots.items():
            if slot.is_open and (slot.due is None or (self.ring and not self.begun(number))):
                slot.due = self.due(culture, number)

    def claim(self, culture, number):
        require(self.runs(culture, number))
        require(not any(self.slots.get((culture, each), Slot(None)).is_open for each in range(number)))
        require(self.slots.get((culture, number), Slot(None)).counted is None)

    def add(self, place, counted, done=False, did=None):
        self.claim(*place)
        slot = self.slots[place] = Slot(counted, did=did)
        slot.due = self.due(*place)
        slot.did = slot.due if done else did
        self.settle()

    def miss(self, place):
        require(place not in self.slots)
        self.claim(*place)
        self.slots[place] = Slot(None)
        self.settle()

    def confirm(self, place, did):
        slot = self.slots[place]
        require(slot.counted and (did is not None or (slot.is_open and slot.due is not None)))
        slot.did = slot.due if did is None else did
        require(slot.returned["A"] >= 0)
        self.settle()

    def correct(self, place, counted, *, recount):
        slot = self.slots[place]
        require(slot.is_open if recount else slot.counted and slot.counted != slot.counted | counted)
        slot.counted = slot.counted | counted
        if slot.is_open:
            require(slot.due in (None, self.due(*place)) or not self.begun(place[1]))
            slot.due = self.due(*place)
        require(slot.is_open or slot.returned["A"] >= 0)
        self.settle()

    def void(self, place):
        del self.slots[place]
        self.settle()

    def move(self, here, there, swap):
        require(here != there and self.slots[here].counted)
        require(swap == bool(self.slots.get(there, Slot(None)).counted))
        moves = {there: self.slots[here]} | ({here: self.slots[there]} if swap else {})
        for place in (here, there) if swap else (here,):
            self.void(place)
        for place in sorted(moves, key=lambda place: place[1]):
            self.add(place, moves[place].counted, did=moves[place].did)

    def amend(self, first, mu_a):
        require(first > max(number for _, number in self.slots) and first >= self.amendments[-1][0])
        require(mu_a != self.amendments[-1][1])
        self.amendments.append((first, mu_a))

    def mark(self, culture, lost):
        self.stopped.pop(culture, None)
        if lost:
            self.stopped[culture] = max(number for name, number in self.slots if name == culture) + 1
        self.settle()
