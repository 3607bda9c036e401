"""A page that is yet to be stored."""

from typing import Final

from bumpex.engine.notes import Note, Refilled
from bumpex.server.audit.facts import encode
from bumpex.server.audit.indexing import index_of
from bumpex.server.audit.shorthand import Instant, Jotting, Slice

PAGE_JOTTINGS: Final = 256


class Draft:
    __slots__ = ("cut_ns", "ids", "jottings", "notes", "number")

    def __init__(self, number: int, jottings: list[Jotting]) -> None:
        self.number = number
        self.jottings = jottings
        self.cut_ns = 0
        # To pick these out of the jottings later would cost as much as to encode them all.
        self.notes: list[Note] = []
        self.ids: list[int | bytes] = []
        """The ref, OrderID and ClOrdID of each report in turn."""

    def encode_index(self) -> bytes:
        """An `Index`, in which an id may stand twice."""
        if not self.ids and not self.notes:  # It is a piece of a longer one.
            return encode(index_of(self.jottings))
        refs, order_ids = self.ids[::3], self.ids[1::3]
        for note in self.notes:
            refs.append(note.ref)
            if type(note) is Refilled:
                order_ids.append(note.order_id)
        return encode((set(refs), order_ids, self.ids[2::3]))

    def in_pieces(self) -> list["Draft"]:
        """One command, such as an auction, can make far more than a page."""
        jottings, size = self.jottings, 2 * PAGE_JOTTINGS
        if len(jottings) <= size:
            return [self]
        pieces = [Draft(self.number, jottings[:size])]
        for start in range(size, len(jottings), size):
            latest = {type(each): each for each in pieces[-1].jottings}
            piece = [latest[Slice], latest[Instant], *jottings[start : start + size]]
            pieces.append(Draft(self.number + len(pieces), piece))
        return pieces
