"""Messages that carry their cause and their way out as data.

Code below the front ends never names a command, an option or a page. It says what to do in plain words,
and names the use case and the arguments that would do it:

    Message("Zero has no logarithm.", WayOut("Use the square-root scale", noise="sqrt"), cause="zero-on-log")

As a string that reads "Zero has no logarithm. Use the square-root scale." Python adds
"(noise='sqrt')", the terminal adds its option for that, and a page may add a button.
"""

from collections.abc import Callable, Iterable
from typing import Any, Self


class WayOut:
    """Something that the reader can do: one sentence, without its full stop, and how to do it.

    `action` is the name of a public function, such as "confirm_census"; None means the same call again.
    `arguments` are that function's own, with `...` for a value that the reader must supply.
    """

    def __init__(self, text: str, action: str | None = None, /, **arguments: Any) -> None:
        self.text = text
        self.action = action
        self.arguments = arguments

    def __repr__(self) -> str:
        return f"WayOut({self.text!r}, {self.action!r}, **{self.arguments!r})"


# How a front end spells a way out, such as a keyword or an option; empty if it has no spelling for it.
Spelling = Callable[[WayOut], str]


class Message(str):
    """Sentences and ways out, which read as plain text. `cause` is a short name for code to decide by.

    Formatting it into another string keeps only the text, so join messages with `Message(one, other)`.
    Parts are joined by a space, except around a line break.
    """

    parts: tuple[str | WayOut, ...]
    cause: str

    def __new__(cls, *parts: str | WayOut | None, cause: str = "") -> Self:
        flat: list[str | WayOut] = []
        for part in parts:
            if isinstance(part, Message):
                flat += part.parts
                cause = cause or part.cause
            elif part:
                flat.append(part if isinstance(part, WayOut) else str(part))
        message = super().__new__(cls, _joined(flat, lambda way_out: ""))
        message.parts = tuple(flat)
        message.cause = cause
        return message

    @property
    def ways_out(self) -> list[WayOut]:
        """What the reader can do about it, the likeliest first."""
        return [part for part in self.parts if isinstance(part, WayOut)]


def worded(text: str, spelling: Spelling) -> str:
    """A message with each way out followed by a front end's spelling of it. Other text is left alone."""
    return _joined(text.parts, spelling) if isinstance(text, Message) else text


def in_python(way_out: WayOut) -> str:
    """A way out as keywords, or as a call: "noise='sqrt'", "labdb.fit(..., ci=...)"."""
    keywords = [
        f"{name}={'...' if value is ... else repr(value)}" for name, value in way_out.arguments.items()
    ]
    if way_out.action is None:
        return ", ".join(keywords)
    return (
        f"labdb.{way_out.action}({', '.join(['...', *keywords])})" if keywords else f"labdb.{way_out.action}"
    )


def _joined(parts: Iterable[str | WayOut], spelling: Spelling) -> str:
    text = ""
    for part in parts:
        if isinstance(part, WayOut):
            spelled = spelling(part)
            sentence = f"{part.text} ({spelled})." if spelled else f"{part.text}."
        else:
            sentence = part
        runs_on = not text or text[-1].isspace() or sentence.startswith("\n")
        text += sentence if runs_on else f" {sentence}"
    return text
