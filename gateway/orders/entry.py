"""Order entry: gives each session's requests to the reader of its dialect."""

from collections.abc import Callable, Iterable

from bumpex.engine.commands import Command
from bumpex.gateway.orders.cancelling import Canceller
from bumpex.gateway.orders.pillar.reading import PillarReader
from bumpex.gateway.orders.reader import Office, Reader
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.series import Listing, Series
from bumpex.gateway.orders.standard.precedents import Precedents
from bumpex.gateway.orders.standard.reading import StandardReader
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire.message import Message


class OrderEntry:
    def __init__(
        self,
        registry: Registry,
        submit: Callable[[Command], None],
        plan: Callable[[Callable[[], None], bool], None],
        series: Iterable[Series] = (),
    ) -> None:
        """`submit` runs a command at once, and hands each report to `self.reporter`.

        `plan` has a function called soon, between other work.
        """
        self.registry = registry
        self.canceller = Canceller(registry, submit, plan)
        self.reporter = self.canceller.reporter
        office = Office(registry, self.reporter, self.canceller, Listing(series), submit)
        precedents = Precedents()
        self.readers: dict[str, Reader] = {}
        for comp_id, seat in registry.roster.seats.items():
            if seat.session.is_pillar:
                self.readers[comp_id] = PillarReader(seat, office)
            else:
                self.readers[comp_id] = StandardReader(seat, office, precedents)

    def handle(self, session: Session, message: Message) -> None:
        self.readers[session.comp_id].handle(message)
