"""The bench's questions. At every one, a scan or @12 turns to another bottle, and q quits."""

import sys
import time
from contextlib import suppress

import typer

from labdb.cli import show
from labdb.protocol.label_codes import holds_code

# Longer than the gap in a doubled Enter, and shorter than reading any instruction.
READING_SECONDS = 0.6
# A scanner's line feed follows its carriage return at once; no hand is so quick.
_BOUNCE_SECONDS = 0.15


class Leave(Exception):
    """The person has turned from this bottle: to the one `wanted`, a name or a scan, or else to the next."""

    def __init__(self, wanted: str | None = None) -> None:
        self.wanted = wanted


class Undo(Exception):
    """The person takes back the confirmation just made."""


class Prompts:
    """Asks, and keeps an Enter that nobody meant from answering."""

    def __init__(self) -> None:
        self._scanned_at = -_BOUNCE_SECONDS

    def ask(self, prompt: str) -> str:
        """One line, which may be empty."""
        answer = _read(f"{show.as_text(prompt)}: ")
        if not answer and time.monotonic() - self._scanned_at < _BOUNCE_SECONDS:
            answer = _read("")
        if answer.lower() == "q":
            raise typer.Abort
        if holds_code(answer):
            self._scanned_at = time.monotonic()
            raise Leave(answer)
        if answer.startswith("@"):
            raise Leave(answer[1:].strip())
        return answer

    def insist(self, prompt: str, advice: str) -> str:
        """A few words that must be given."""
        while not (answer := self.ask(prompt)):
            show.line(f"  {advice}")
        return answer

    def choose(self, prompt: str, choices: str, default: str = "") -> str:
        """One of the letters in `choices`. Enter gives `default`, but only if pressed after the prompt."""
        while True:
            if default:
                _discard_typed_ahead()
            answer = self.ask(prompt).lower() or default
            if len(answer) == 1 and answer in choices:
                return answer
            show.line(f"Type one of: {', '.join(choices)} or q.")


def _read(prompt: str) -> str:
    try:
        return input(prompt).strip()
    except EOFError:
        raise typer.Abort from None


def _discard_typed_ahead() -> None:
    sys.stdout.flush()
    time.sleep(READING_SECONDS)
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error, OSError):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
