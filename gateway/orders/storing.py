"""The registry that a journal keeps.

| Key                   | Record                                                   |
|-----------------------|----------------------------------------------------------|
| minus a TradeID       | the ref, ExecID, price and size of each of its fills     |
| 0                     | `Totals`                                                 |
| a ticket's ref        | `TicketRecord`, while it is open or anything mentions it |
| 2**48 + a place       | an `Alias`: its CompID, MPID and ClOrdID, and a ref or 0 |

Past ClOrdIDs are numbered by their place in the window. A closed order's last one has no record
of its own: the ticket's has its place, which `Totals` may say has been forgotten since.
"""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Any, Final

from msgspec import convert

from bumpex.gateway.orders.fill import Fill
from bumpex.gateway.orders.past import Alias
from bumpex.gateway.orders.recording import restored_ticket, ticket_record
from bumpex.gateway.orders.records import TicketRecord, Totals
from bumpex.gateway.orders.registry import Registry
from bumpex.gateway.orders.roster import Roster
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.ticket import Member, Ticket
from bumpex.gateway.orders.trades import fills_up_to

_TOTALS: Final = 0
_ALIASES: Final = 1 << 48


class StoredRegistry(Registry):
    def __init__(self, roster: Roster, window: int) -> None:
        super().__init__(roster, window)
        self._touched: dict[int, Ticket] = {}
        self._changed: dict[Any, object] = {}
        self._last_place = self._forgotten_place = 0
        self._totals = Totals()

    def touch(self, ticket: Ticket) -> None:
        self._touched[ticket.ref] = ticket

    def remember(self, named: Ticket | Alias) -> None:
        named.place = self._last_place = self._last_place + 1
        if isinstance(named, Ticket):
            named.mentions += 1
            self._touched[named.ref] = named
        else:
            member, ref = named.member, 0
            if named.ticket is not None:
                named.ticket.mentions += 1
                ref = named.ticket.ref
            record = (member.session.comp_id, member.mpid, named.cl_ord_id, ref)
            self._changed[_ALIASES + named.place] = record
        if (oldest := self.past.add(named)) is not None:
            self._forget(oldest)

    def add_fill(self, fill: Fill) -> None:
        fill.ticket.mentions += 1
        oldest = self.trades.add(fill)
        record, earlier = _fill_record(fill), fill.earlier
        records = [record] if earlier is None else [_fill_record(earlier), record]
        self._changed[-fill.trade_id] = records
        if oldest is not None:
            self._forget_trade(oldest)

    def take_trade(self, trade_id: int) -> list[Fill]:
        fills = super().take_trade(trade_id)
        if fills:
            self._forget_trade(fills[-1])
        return fills

    def start_day(self) -> None:
        for latest in self.trades.latest_fills:
            self._forget_trade(latest)
        super().start_day()

    def changes(self, sweeps: tuple[Sweep, ...]) -> list[tuple[Any, object]]:
        changed = self._changed
        if self._touched:
            for ref, ticket in self._touched.items():
                needed = ticket.mentions or ref in self.by_ref
                changed[ref] = ticket_record(ticket) if needed else None
            self._touched.clear()
        totals = self._totals
        if (
            changed
            or self.last_exec_id != totals.last_exec_id
            or self.last_ref != totals.last_ref
            or self.blocked != totals.blocked
            or sweeps != totals.sweeps
            or len(self.roster.copies) != len(totals.copied_to)
        ):
            totals.last_ref, totals.last_exec_id = self.last_ref, self.last_exec_id
            totals.blocked, totals.sweeps = self.blocked, sweeps
            totals.forgotten_place = self._forgotten_place
            if len(self.roster.copies) != len(totals.copied_to):
                totals.copied_to = tuple(self.roster.copies)
            changed[_TOTALS] = totals
            self._changed = {}
        return list(changed.items())

    def restore(self, records: Mapping[Any, Any]) -> Totals:
        totals = self._totals = convert(records.get(_TOTALS, []), Totals)
        self.last_ref, self.last_exec_id = totals.last_ref, totals.last_exec_id
        self.blocked, self._forgotten_place = totals.blocked, totals.forgotten_place
        keys: list[int] = sorted(records)
        refs = keys[bisect_left(keys, 1) : bisect_left(keys, _ALIASES)]
        tickets = self._restore_tickets(refs, [records[ref] for ref in refs])
        past: list[Ticket | Alias] = [each for each in tickets.values() if each.place]
        for key in keys[bisect_left(keys, _ALIASES) :]:
            comp_id, mpid, cl_ord_id, ref = records[key]
            if member := self._member(comp_id, mpid):
                past.append(Alias(member, cl_ord_id, tickets.get(ref), key - _ALIASES))
            else:
                self._changed[key] = None
        self._restore_trades(records, keys[: bisect_left(keys, _TOTALS)], tickets)
        self._restore_past(past)
        return totals

    def _restore_tickets(self, refs: list[int], stored: list[object]) -> dict[int, Ticket]:
        tickets: dict[int, Ticket] = {}
        for ref, record in zip(refs, convert(stored, list[TicketRecord]), strict=True):
            is_live = record.outcome is None or record.pending is not None
            member = self._member(record.comp_id, record.mpid)
            if member is None:
                if is_live:
                    raise ValueError(f"{record.comp_id} has open orders, but may no longer trade")
                self._changed[ref] = None
                continue
            ticket = tickets[ref] = restored_ticket(ref, member, record)
            if ticket.place <= self._forgotten_place:
                ticket.place = 0
            if is_live:
                self.by_ref[ref] = ticket
                if ticket.outcome is None:
                    member.in_use[ticket.cl_ord_id] = ticket
                if ticket.pending is not None and ticket.pending.cause is None:
                    member.in_use[ticket.pending.cl_ord_id] = ticket
        return tickets

    def _restore_trades(
        self, records: Mapping[Any, Any], keys: list[int], tickets: dict[int, Ticket]
    ) -> None:
        for key in reversed(keys):
            kept = [each for each in records[key] if each[0] in tickets]
            if not kept:
                self._changed[key] = None
            for ref, exec_id, price, qty in kept:
                tickets[ref].mentions += 1
                if oldest := self.trades.add(Fill(-key, tickets[ref], exec_id, price, qty)):
                    self._forget_trade(oldest)

    def _restore_past(self, past: list[Ticket | Alias]) -> None:
        past.sort(key=lambda named: named.place)
        self._last_place = past[-1].place if past else self._forgotten_place
        for named in past:
            ticket = named.ticket if isinstance(named, Alias) else named
            if ticket is not None:
                ticket.mentions += 1
            if (oldest := self.past.add(named)) is not None:
                self._forget(oldest)

    def _member(self, comp_id: str, mpid: str) -> Member | None:
        seat = self.roster.seats.get(comp_id)
        if seat is None:
            return None
        return self.roster.member(comp_id, mpid if seat.session.is_pillar else seat.firm)

    def _forget(self, named: Ticket | Alias) -> None:
        self._forgotten_place, named.place = named.place, 0
        if isinstance(named, Ticket):
            self._release(named)
        else:
            self._changed[_ALIASES + self._forgotten_place] = None
            if named.ticket is not None:
                self._release(named.ticket)

    def _forget_trade(self, latest: Fill) -> None:
        self._changed[-latest.trade_id] = None
        for fill in fills_up_to(latest):
            self._release(fill.ticket)

    def _release(self, ticket: Ticket) -> None:
        ticket.mentions -= 1
        if not ticket.mentions:
            self._touched[ticket.ref] = ticket


def _fill_record(fill: Fill) -> object:
    return fill.ticket.ref, fill.exec_id, fill.price, fill.qty
