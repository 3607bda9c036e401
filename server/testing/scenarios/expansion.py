"""Limits how far aliases, repeated includes and variables may expand a file."""

from bumpex.config.text_files import InputFileError

MAX_REPEATED_VALUES = 2_000_000
MAX_REPEATED_CHARS = 128 * 1024 * 1024


class ExpansionBudget:
    """Counts what a scenario and its includes use again without writing it out."""

    def __init__(self) -> None:
        self.values = self.chars = 0

    def spend(self, values: int, chars: int, where: object) -> None:
        """Call before the repeated values are used. `where` prints as a file and a line."""
        self.values += values
        self.chars += chars
        if self.values > MAX_REPEATED_VALUES or self.chars > MAX_REPEATED_CHARS:
            raise InputFileError(
                f"{where}: aliases, repeated includes and variables add over"
                f" {MAX_REPEATED_VALUES:,} values or {MAX_REPEATED_CHARS >> 20} MiB of text;"
                " repeat less, or split the scenario"
            )
