"""Mark the new animals with a colour, so that cohorts can be followed."""

from typing import TYPE_CHECKING, Annotated, Literal

from labdb.protocol.arithmetic import choose
from labdb.protocol.fields import NOT_EMPTY, Name, refusal, required_key
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import amount

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment


class Paint(Rule):
    """Move all of a stage into one of the colours: the next in turn with no living animal."""

    rule: Literal["paint"]
    stage: Name = required_key("The unpainted animals.")
    colours: Annotated[list[Name], NOT_EMPTY] = required_key(
        "The cohorts, in the order in which they are used."
    )

    def describe(self, labels: Labels) -> str:
        return f"paint the {labels[self.stage]} with the next colour of which none is alive"

    def changes(self) -> list[str]:
        return [self.stage, *self.colours]

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        if len(set(self.changes())) < len(self.changes()):
            raise refusal(f"Name each colour once, and {self.stage} not among them.", "colours")
        if not set(self.colours) <= set(protocol.cohorts):
            raise refusal("List the colours under cohorts too, at the top of the file.", "colours")

    def _in_turn(self, census: int) -> list[str]:
        """The founders have the first colour, so census 1 starts with the second."""
        first = census % len(self.colours)
        return self.colours[first:] + self.colours[:first]

    def apply(self, tray: Tray) -> None:
        fresh = unpainted = tray.need(self.stage, self.rule)
        painted = {}
        for colour in self._in_turn(tray.number):
            painted[colour] = choose(tray.need(colour, self.rule) == 0, unpainted, 0)
            unpainted = unpainted - painted[colour]
        tray.fail_if(unpainted > 0, "every colour still has living animals, and none may be used again")

        words = ""
        if not tray.many and fresh:
            colour = next(colour for colour, count in painted.items() if count)
            words = f"Paint {amount(fresh, tray.label(self.stage))} {colour}."
            tray.steps.append(f"Paint: {colour} is the next colour of which none is alive")
        tray.put(self.stage, unpainted, words)
        for colour, count in painted.items():
            tray.put(colour, tray.counts[colour] + count, words="")
        tray.painted |= {self.stage: unpainted - fresh, **painted}

    def plan(self, tray: Tray) -> str:
        tray.counts.update(dict.fromkeys(self.changes()))
        colours = ", ".join(self._in_turn(tray.number))
        return f"paint the {tray.label(self.stage)} with the first of these with none alive: {colours}"
