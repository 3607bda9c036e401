"""What the listener says on stderr, and whether any of it means that its output is incomplete."""

from collections import Counter
from collections.abc import Callable

MAX_NAMED = 12


class FeedRemarks:
    def __init__(self, write: Callable[[str], None]) -> None:
        self.note = write
        """Says something that casts no doubt on the output."""
        self.has_loss = self.has_doubt = False

    def doubt(self, text: str) -> None:
        """Says that something was shown, but undecoded, out of sequence or on an assumption."""
        self.has_doubt = True
        self.note(text)

    def loss(self, text: str) -> None:
        """Says that messages are missing from the output."""
        self.has_loss = True
        self.note(text)


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def format_counts(counts: Counter[str]) -> str:
    """Names the commonest keys, each with its count, in printable ASCII."""
    named = [f"{ascii(key)[1:-1]} ({count:,})" for key, count in counts.most_common(MAX_NAMED)]
    return ", ".join(named) + " and others" * (len(counts) > MAX_NAMED)
