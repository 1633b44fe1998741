"""From a formula's text to a tree, within limits of length and depth."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from labdb.errors import LabError, unknown

MAX_LENGTH, MAX_TOKENS, MAX_DEPTH, MAX_DIGITS = 500, 200, 20, 30

# The fewest and the most arguments of each function.
FUNCTIONS = {
    "min": (2, MAX_TOKENS),
    "max": (2, MAX_TOKENS),
    "round": (1, 1),
    "floor": (1, 1),
    "ceil": (1, 1),
    "abs": (1, 1),
    "exp": (1, 1),
    "if": (3, 3),
}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
KEYWORDS = ("if", "else", "and", "or", "not")

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2}(?![0-9]))?"
_NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{_NAME})|\*\*|[<>=!]=|\S")
# What a word processor, or another language, writes for an operator.
_SPELLINGS = {"**": "^", "×": "*", "÷": "/", "−": "-", "≤": "<=", "≥": ">=", "≠": "!="}


@dataclass(frozen=True, slots=True)
class Symbol:
    """A name, and where it starts in the text."""

    name: str
    start: int


@dataclass(frozen=True, slots=True)
class Operation:
    """An operator or a function, with its arguments."""

    name: str
    arguments: tuple["Node", ...]


Node = Fraction | Symbol | Operation


@dataclass(frozen=True)
class Expression:
    """A parsed formula. `symbols` holds each use of a name, in the order of the text."""

    text: str
    root: Node
    symbols: tuple[Symbol, ...]

    @property
    def names(self) -> list[str]:
        """The names that it uses, each once."""
        return list(dict.fromkeys(symbol.name for symbol in self.symbols))

    def filled_in(self, shown: Callable[[str], str]) -> str:
        """The text with each name replaced by what `shown` makes of it."""
        text = self.text
        for symbol in reversed(self.symbols):
            text = text[: symbol.start] + shown(symbol.name) + text[symbol.start + len(symbol.name) :]
        return " ".join(text.split())


@lru_cache(maxsize=256)
def parse_formula(text: str) -> Expression:
    """Parse a formula. Refuses one that is malformed or beyond the limits, saying where."""
    if len(text) > MAX_LENGTH:
        raise LabError(f"The formula is over {MAX_LENGTH} characters long. Split it into two rules.")
    parser = _Parser(list(_TOKEN.finditer(text)))
    if len(parser.tokens) > MAX_TOKENS:
        raise LabError(f"The formula has over {MAX_TOKENS} parts. Split it into two rules.")
    root = parser.conditional()
    if parser.coming:
        raise parser.unexpected("an operator, such as + or *")
    return Expression(text, root, tuple(parser.symbols))


class _Parser:
    """Recursive descent, with one method for each level of precedence, the loosest first."""

    def __init__(self, tokens: list[re.Match[str]]) -> None:
        self.tokens = tokens
        self.symbols: list[Symbol] = []
        self._words = [*(_SPELLINGS.get(token[0], token[0]) for token in tokens), ""]
        self._place = self._depth = 0

    @property
    def coming(self) -> str:
        """The next token; empty at the end."""
        return self._words[self._place]

    def unexpected(self, wanted: str) -> LabError:
        """The refusal for the next token."""
        if not self.coming:
            return LabError(f"The formula ends where it needs {wanted}.")
        token = self.tokens[self._place]
        hint = {"=": " To compare, write ==.", ",": " Write decimals with a point."}.get(token[0], "")
        where = f"at character {token.start() + 1}"
        return LabError(f"The formula has {token[0][:40]!r} {where}, where it needs {wanted}.{hint}")

    def _take(self, *words: str) -> str | None:
        if self.coming not in words:
            return None
        self._place += 1
        return self._words[self._place - 1]

    def _expect(self, word: str) -> None:
        if not self._take(word):
            raise self.unexpected(f"'{word}'")

    def _nested(self, part: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise LabError(f"The formula is nested over {MAX_DEPTH} deep. Split it into two rules.")
        node = part()
        self._depth -= 1
        return node

    def _chain(self, operand: Callable[[], Node], *operators: str) -> Node:
        node = operand()
        while operator := self._take(*operators):
            node = Operation(operator, (node, operand()))
        return node

    def conditional(self) -> Node:
        """`a if test else b`."""
        value = self._chain(self._conjunction, "or")
        if not self._take("if"):
            return value
        test = self._chain(self._conjunction, "or")
        self._expect("else")
        return Operation("if", (test, value, self._nested(self.conditional)))

    def _conjunction(self) -> Node:
        return self._chain(self._negation, "and")

    def _negation(self) -> Node:
        return Operation("not", (self._nested(self._negation),)) if self._take("not") else self._comparison()

    def _comparison(self) -> Node:
        """`a < b < c` means `a < b and b < c`."""
        left = self._sum()
        tests = []
        while operator := self._take(*COMPARISONS):
            right = self._sum()
            tests.append(Operation(operator, (left, right)))
            left = right
        return Operation("and", tuple(tests)) if tests else left

    def _sum(self) -> Node:
        return self._chain(self._product, "+", "-")

    def _product(self) -> Node:
        return self._chain(self._signed, "*", "/", "%")

    def _signed(self) -> Node:
        if sign := self._take("+", "-"):
            return Operation(sign, (Fraction(0), self._nested(self._signed)))
        base = self._atom()
        return Operation("^", (base, self._nested(self._signed))) if self._take("^") else base

    def _atom(self) -> Node:
        if self._take("("):
            inside = self._nested(self.conditional)
            self._expect(")")
            return inside
        word = self.coming
        kind = self.tokens[self._place].lastgroup if word else None
        is_call = kind == "name" and self._words[self._place + 1] == "("
        if kind is None or (word in KEYWORDS and not is_call):
            raise self.unexpected("a number, a name or '('")
        self._place += 1
        if is_call:
            return self._call(word)
        if kind == "name":
            self.symbols.append(Symbol(word, self.tokens[self._place - 1].start()))
            return self.symbols[-1]
        if len(word) > MAX_DIGITS:
            raise LabError(f"The formula has a number of over {MAX_DIGITS} digits. Shorten it.")
        return Fraction(word)

    def _call(self, name: str) -> Node:
        if name not in FUNCTIONS:
            raise unknown("function", name, FUNCTIONS)
        self._expect("(")
        arguments = [self._nested(self.conditional)]
        while self._take(","):
            arguments.append(self._nested(self.conditional))
        self._expect(")")
        fewest, most = FUNCTIONS[name]
        if not fewest <= len(arguments) <= most:
            wanted = {1: "one number", 2: "two numbers or more", 3: "a test and two numbers"}[fewest]
            raise LabError(f"In a formula, {name} takes {wanted}.")
        return Operation(name, tuple(arguments))
