"""The use cases advise in the words of the command line. A page says the same in its own."""

import re

_PAGE_WORDS = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r" \(labdb [a-z ]+\)", ""),
        (r"(?<=\.) labdb (?:census list|flags) (?:shows|lists) [^.]*\.", ""),
        (r"; labdb model list shows them", ""),
        (r"\bwith labdb census (?:add|done)\b", "at the bench"),
        (r"\bwith labdb census correct\b", "on the culture’s page"),
        (r"\bwith labdb experiment create, or labdb import\b", "under Experiments"),
        (r"\bRun labdb fit again\b", "Fit again"),
        (r"\bRun labdb fit\b", "Fit a model"),
        (r",? with --adjust \S+=N\b", ": open “The date, who counted, or what was done”"),
        (r"\bgive --adjust and a reason\b", "correct it on the culture’s page"),
        (r"^Nothing was written: this dry run", "Nothing is stored yet. The import"),
        (r"--noise ([a-z-]+)", r"the \1 noise"),
        (r"--ci ([a-z]+)", r"\1 intervals"),
        (r"\bwith --model(?![\w-])", "under Model"),
        (r"\bwhich with --stage\.", "which under Stage."),
    )
]
_COMMAND = re.compile(r"\blabdb (?:check|compare|db|experiment|init|protocol|restore|user)\b")
_OPTION = re.compile(r"(?<![\w'-])--[a-z]")


def for_a_page(message: str, *, has_options: bool = False) -> str:
    """What no page can do is said to be for the command line, unless the page `has_options` as fields."""
    for pattern, words in _PAGE_WORDS:
        message = pattern.sub(words, message)
    if _COMMAND.search(message) or (not has_options and _OPTION.search(message)):
        return f"{message.removesuffix('.')} (on the command line)."
    return message
