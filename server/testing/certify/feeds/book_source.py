"""Where a handler's book comes from in a live run: a file that it keeps current, or the API."""

from pathlib import Path

from bumpex.config.text_files import InputFileError, read_text
from bumpex.server.testing.certify.feeds.books import BookSnapshot, parse_book


def read_book(path: Path) -> BookSnapshot | str:
    """A string says why there is no book."""
    try:
        return parse_book(str(path), read_text(path))
    except InputFileError as error:
        return str(error)


class BookSource:
    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.posted: BookSnapshot | None = None
        """The latest book that came through the API for this checkpoint."""
        self.is_final = False
        """The handler has said that `posted` is its last word."""
        self._last_read: BookSnapshot | None = None

    def start_checkpoint(self) -> None:
        self.posted, self.is_final, self._last_read = None, False, None

    def latest(self) -> BookSnapshot | str:
        if self.posted is not None:
            return self.posted
        if self.path is None:
            return "none was handed in; POST it to the API, or give --book-file"
        book = read_book(self.path)
        if not isinstance(book, str):
            self._last_read = book
        # A file that is being rewritten may be unreadable for an instant.
        return self._last_read or book
