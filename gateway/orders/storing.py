"""The registry that a journal keeps.

| Key                      | Record                                                         |
|--------------------------|----------------------------------------------------------------|
| 0                        | `Totals`                                                       |
| a ticket's ref           | `TicketRecord`, while it is open or anything mentions it       |
| minus a TradeID          | the ref, ExecID, price and size of each of its fills           |
| (CompID, MPID, ClOrdID)  | a past ClOrdID's place in the window, and a ref or 0           |

A closed order's last ClOrdID has no record of its own: the ticket's has its place.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import Any

from msgspec import convert

from bumpex.gateway.orders.records import (
    VERSION,
    TicketRecord,
    Totals,
    restored_ticket,
    ticket_record,
)
from bumpex.gateway.orders.registry import Name, Registry
from bumpex.gateway.orders.roster import Roster
from bumpex.gateway.orders.sweep import Sweep
from bumpex.gateway.orders.ticket import Fill, Member, Ticket

_TOTALS = 0
_fill_record = attrgetter("ticket.ref", "exec_id", "price", "qty")


class StoredRegistry(Registry):
    def __init__(self, roster: Roster, window: int) -> None:
        super().__init__(roster, window)
        self.is_stored = True
        self._changed: dict[Any, object] = {}
        self._last_place = 0
        self._totals = Totals()

    def remember(self, member: Member, cl_ord_id: bytes, ticket: Ticket | None) -> None:
        name, past = (member, cl_ord_id), self._past
        if name in past:
            self._forget(name, past.pop(name))
        past[name] = ticket
        self._last_place += 1
        if ticket is not None:
            ticket.mentions += 1
            self.touched[ticket.ref] = ticket
        if ticket is not None and ticket.outcome is not None and ticket.cl_ord_id == cl_ord_id:
            ticket.retired = self._last_place
        else:
            self._changed[_key(name)] = (self._last_place, 0 if ticket is None else ticket.ref)
        if len(past) > self._window:
            self._forget(*past.popitem(last=False))

    def add_fill(self, trade_id: int, fill: Fill) -> None:
        fill.ticket.mentions += 1
        fills = self.trades.setdefault(trade_id, [])
        fills.append(fill)
        self._changed[-trade_id] = list(map(_fill_record, fills))
        if len(self.trades) > self._window:
            self.take_trade(next(iter(self.trades)))

    def take_trade(self, trade_id: int) -> list[Fill]:
        fills = super().take_trade(trade_id)
        for fill in fills:
            self._changed[-trade_id] = None
            fill.ticket.mentions -= 1
            self.touched[fill.ticket.ref] = fill.ticket
        return fills

    def start_day(self) -> None:
        for trade_id in list(self.trades):
            self.take_trade(trade_id)
        super().start_day()

    def changes(self, sweeps: tuple[Sweep, ...]) -> list[tuple[Any, object]]:
        changed = self._changed
        if self.touched:
            for ref, ticket in self.touched.items():
                needed = ticket.mentions or ref in self.by_ref
                changed[ref] = ticket_record(ticket) if needed else None
            self.touched.clear()
        old, copies = self._totals, self.roster.copies
        if (
            self.last_exec_id != old.last_exec_id
            or self.last_ref != old.last_ref
            or self.blocked != old.blocked
            or sweeps != old.sweeps
            or tuple(copies) != old.copied_to
        ):
            changed[_TOTALS] = self._totals = Totals(
                VERSION, self.last_ref, self.last_exec_id, self.blocked, sweeps, tuple(copies)
            )
        self._changed = {}
        return list(changed.items())

    def restore(self, records: Mapping[Any, Any]) -> Totals:
        totals = self._totals = convert(records.get(_TOTALS, []), Totals)
        self.last_ref, self.last_exec_id = totals.last_ref, totals.last_exec_id
        self.blocked = totals.blocked
        numbered = sorted([key for key in records if type(key) is int])
        refs = numbered[bisect_right(numbered, _TOTALS) :]
        tickets = self._restore_tickets(refs, [records[ref] for ref in refs])
        for key in reversed(numbered[: bisect_left(numbered, _TOTALS)]):
            fills = []
            for ref, exec_id, price, qty in records[key]:
                if ticket := tickets.get(ref):
                    ticket.mentions += 1
                    fills.append(Fill(ticket, exec_id, price, qty))
            if fills:
                self.trades[-key] = fills
            else:
                self._changed[key] = None
        while len(self.trades) > self._window:
            self.take_trade(next(iter(self.trades)))
        self._restore_past(records, tickets)
        return totals

    def _restore_tickets(self, refs: list[int], stored: list[object]) -> dict[int, Ticket]:
        tickets, member_for = {}, cache(self._member)
        for ref, record in zip(refs, convert(stored, list[TicketRecord]), strict=True):
            is_live = record.outcome is None or record.pending is not None
            member = member_for(record.comp_id, record.mpid)
            if member is None:
                if is_live:
                    raise ValueError(f"{record.comp_id} has open orders, but may no longer trade")
                self._changed[ref] = None
                continue
            ticket = tickets[ref] = restored_ticket(ref, member, record)
            if is_live:
                self.by_ref[ref] = ticket
                if ticket.outcome is None:
                    member.in_use[ticket.cl_ord_id] = ticket
                if ticket.pending is not None and ticket.pending.cause is None:
                    member.in_use[ticket.pending.cl_ord_id] = ticket
        return tickets

    def _restore_past(self, records: Mapping[Any, Any], tickets: dict[int, Ticket]) -> None:
        places: dict[int, tuple[Name, Ticket | None]] = {
            each.retired: ((each.member, each.cl_ord_id), each)
            for each in tickets.values()
            if each.retired
        }
        for key, record in records.items():
            if isinstance(key, int):
                continue
            if member := self._member(*key[:2]):
                places[record[0]] = ((member, key[2]), tickets.get(record[1]))
            else:
                self._changed[key] = None
        self._last_place = max(places, default=0)
        for place in sorted(places):
            name, ticket = places[place]
            self._past[name] = ticket
            if ticket is not None:
                ticket.mentions += 1
        while len(self._past) > self._window:
            self._forget(*self._past.popitem(last=False))

    def _member(self, comp_id: str, mpid: str) -> Member | None:
        seat = self.roster.seats.get(comp_id)
        if seat is None:
            return None
        return self.roster.member(comp_id, mpid if seat.session.is_pillar else seat.firm)

    def _forget(self, name: Name, ticket: Ticket | None) -> None:
        if ticket is not None:
            ticket.mentions -= 1
            self.touched[ticket.ref] = ticket
        if ticket is not None and ticket.retired and ticket.cl_ord_id == name[1]:
            ticket.retired = 0
        else:
            self._changed[_key(name)] = None


def _key(name: Name) -> tuple[str, str, bytes]:
    member, cl_ord_id = name
    return member.session.comp_id, member.mpid, cl_ord_id
