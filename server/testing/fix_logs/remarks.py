"""Counts what was left out or guessed while a log was read, and keeps the first few examples."""

from collections import Counter

MAX_EXAMPLES = 3
MAX_KINDS = 100
_MAX_EXAMPLE_CHARS = 200
_OVERFLOW = "further remarks, of too many kinds to list"


class Remarks:
    def __init__(self) -> None:
        self.counts = Counter[str]()
        self._examples: dict[str, list[str]] = {}

    def add(self, what: str, example: str = "", count: int = 1) -> None:
        """`example` says which one it was, such as `fix.log:12` or a symbol."""
        if what not in self.counts and len(self.counts) >= MAX_KINDS:
            what = _OVERFLOW
        self.counts[what] += count
        examples = self._examples.setdefault(what, [])
        if example and len(examples) < MAX_EXAMPLES and example not in examples:
            examples.append(example)

    def lines(self) -> list[str]:
        """A line for each kind: `fix.log:9: left out, because it is cut short (1 in all)`."""
        lines = []
        for what, count in self.counts.items():
            named = ", ".join(each[-_MAX_EXAMPLE_CHARS:] for each in self._examples[what])
            lines.append(f"{named}{': ' if named else ''}{what} ({count:,} in all)")
        return lines
