"""An `OrderRegistry` that is saved to the journal as keyed records, and restored from them.

| Key                  | Record                                                           |
|----------------------|------------------------------------------------------------------|
| minus a TradeID      | the order ref, ExecID, price and quantity of each of its fills   |
| 0                    | `RegistryRecord`                                                 |
| an order's ref       | `OrderStateRecord`, while the order is open or is referred to    |
| 2**48 + `window_seq` | a `ClOrdIdAlias`: its CompID, MPID, ClOrdID, and order ref or 0  |

`window_seq` numbers the ClOrdIDs as they enter the window of recent ones. A closed order's last
ClOrdID has no record of its own: the order's record holds its `window_seq`, and it has left the
window if that is no higher than `RegistryRecord.evicted_seq`.
"""

from bisect import bisect_left
from collections.abc import Mapping
from sys import intern
from typing import Any, Final

from msgspec import convert

from bumpex.engine.reasons import REASONS_BY_CODE, Cause
from bumpex.gateway.orders.mass_cancel import MassCancelFilter
from bumpex.gateway.orders.member_registry import MemberRegistry
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState, TradingMember
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias
from bumpex.gateway.orders.recent_trades import FillRecord, trade_fills
from bumpex.gateway.orders.records import CancelReplaceRecord, OrderStateRecord, RegistryRecord

_REGISTRY_KEY: Final = 0
_ALIAS_KEY_BASE: Final = 1 << 48


class PersistentOrderRegistry(OrderRegistry):
    def __init__(self, member_registry: MemberRegistry, window: int) -> None:
        super().__init__(member_registry, window)
        self._dirty_orders: dict[int, OrderState] = {}
        self._pending_changes: dict[Any, object] = {}
        self._last_window_seq = self._evicted_seq = 0
        self._registry_record = RegistryRecord()

    def mark_dirty(self, order: OrderState) -> None:
        self._dirty_orders[order.ref] = order

    def retire_id(self, entry: OrderState | ClOrdIdAlias) -> None:
        entry.window_seq = self._last_window_seq = self._last_window_seq + 1
        if isinstance(entry, OrderState):
            entry.ref_count += 1
            self._dirty_orders[entry.ref] = entry
        else:
            member, ref = entry.member, 0
            if entry.order is not None:
                entry.order.ref_count += 1
                ref = entry.order.ref
            record = (member.session.comp_id, member.mpid, entry.cl_ord_id, ref)
            self._pending_changes[_ALIAS_KEY_BASE + entry.window_seq] = record
        if (oldest := self.recent_ids.add(entry)) is not None:
            self._evict_id(oldest)

    def add_fill(self, fill: FillRecord) -> None:
        fill.order.ref_count += 1
        oldest = self.trades.add(fill)
        record, earlier = _encode_fill(fill), fill.earlier
        records = [record] if earlier is None else [_encode_fill(earlier), record]
        self._pending_changes[-fill.trade_id] = records
        if oldest is not None:
            self._evict_trade(oldest)

    def mark_trade_dirty(self, trade_id: int) -> None:
        self._pending_changes[-trade_id] = list(map(_encode_fill, self.trades.fills(trade_id)))

    def pop_trade(self, trade_id: int) -> list[FillRecord]:
        fills = super().pop_trade(trade_id)
        if fills:
            self._evict_trade(fills[-1])
        return fills

    def start_day(self) -> None:
        for latest in self.trades.latest_fills:
            self._evict_trade(latest)
        super().start_day()

    def changes(self, mass_cancels: tuple[MassCancelFilter, ...]) -> list[tuple[Any, object]]:
        changed = self._pending_changes
        if self._dirty_orders:
            for ref, order in self._dirty_orders.items():
                needed = order.ref_count or ref in self.by_ref
                changed[ref] = to_order_record(order) if needed else None
            self._dirty_orders.clear()
        state = self._registry_record
        if (
            changed
            or self.last_exec_id != state.last_exec_id
            or self.last_ref != state.last_ref
            or self.first_ref_of_day != state.first_ref_of_day
            or self.blocked_mpids != state.blocked_mpids
            or mass_cancels != state.mass_cancels
            or len(self.members.drop_copies) != len(state.drop_copy_comp_ids)
        ):
            state.last_ref, state.last_exec_id = self.last_ref, self.last_exec_id
            state.blocked_mpids, state.mass_cancels = self.blocked_mpids, mass_cancels
            state.evicted_seq, state.first_ref_of_day = self._evicted_seq, self.first_ref_of_day
            if len(self.members.drop_copies) != len(state.drop_copy_comp_ids):
                state.drop_copy_comp_ids = tuple(self.members.drop_copies)
            changed[_REGISTRY_KEY] = state
            self._pending_changes = {}
        return list(changed.items())

    def restore(self, records: Mapping[Any, Any]) -> RegistryRecord:
        state = self._registry_record = convert(records.get(_REGISTRY_KEY, []), RegistryRecord)
        self.last_ref, self.last_exec_id = state.last_ref, state.last_exec_id
        self.blocked_mpids, self._evicted_seq = state.blocked_mpids, state.evicted_seq
        self.first_ref_of_day = state.first_ref_of_day
        keys: list[int] = sorted(records)
        refs = keys[bisect_left(keys, 1) : bisect_left(keys, _ALIAS_KEY_BASE)]
        orders = self._restore_orders(refs, [records[ref] for ref in refs])
        recent_ids: list[OrderState | ClOrdIdAlias] = [
            each for each in orders.values() if each.window_seq
        ]
        for key in keys[bisect_left(keys, _ALIAS_KEY_BASE) :]:
            comp_id, mpid, cl_ord_id, ref = records[key]
            if member := self._find_member(comp_id, mpid):
                recent_ids.append(
                    ClOrdIdAlias(member, cl_ord_id, orders.get(ref), key - _ALIAS_KEY_BASE)
                )
            else:
                self._pending_changes[key] = None
        self._restore_trades(records, keys[: bisect_left(keys, _REGISTRY_KEY)], orders)
        self._restore_recent_ids(recent_ids)
        return state

    def _restore_orders(self, refs: list[int], stored: list[object]) -> dict[int, OrderState]:
        orders: dict[int, OrderState] = {}
        for ref, record in zip(refs, convert(stored, list[OrderStateRecord]), strict=True):
            is_live = record.final_status is None or record.pending is not None
            member = self._find_member(record.comp_id, record.mpid)
            if member is None:
                if is_live:
                    raise ValueError(f"{record.comp_id} has open orders, but may no longer trade")
                self._pending_changes[ref] = None
                continue
            order = orders[ref] = from_order_record(ref, member, record)
            if order.window_seq <= self._evicted_seq:
                order.window_seq = 0
            if is_live:
                self.by_ref[ref] = order
                if order.final_status is None:
                    member.open_ids[order.cl_ord_id] = order
                if order.pending is not None and order.pending.cause is None:
                    member.open_ids[order.pending.cl_ord_id] = order
        return orders

    def _restore_trades(
        self, records: Mapping[Any, Any], keys: list[int], orders: dict[int, OrderState]
    ) -> None:
        for key in reversed(keys):
            retained = [each for each in records[key] if each[0] in orders]
            if not retained:
                self._pending_changes[key] = None
            for ref, exec_id, price, qty in retained:
                orders[ref].ref_count += 1
                if oldest := self.trades.add(FillRecord(-key, orders[ref], exec_id, price, qty)):
                    self._evict_trade(oldest)

    def _restore_recent_ids(self, recent_ids: list[OrderState | ClOrdIdAlias]) -> None:
        recent_ids.sort(key=lambda entry: entry.window_seq)
        self._last_window_seq = recent_ids[-1].window_seq if recent_ids else self._evicted_seq
        for entry in recent_ids:
            order = entry.order if isinstance(entry, ClOrdIdAlias) else entry
            if order is not None:
                order.ref_count += 1
            if (oldest := self.recent_ids.add(entry)) is not None:
                self._evict_id(oldest)

    def _find_member(self, comp_id: str, mpid: str) -> TradingMember | None:
        trading_session = self.members.trading_sessions.get(comp_id)
        if trading_session is None:
            return None
        return self.members.get_or_create(
            comp_id, mpid if trading_session.session.is_pillar else trading_session.firm
        )

    def _evict_id(self, entry: OrderState | ClOrdIdAlias) -> None:
        self._evicted_seq, entry.window_seq = entry.window_seq, 0
        if isinstance(entry, OrderState):
            self._release(entry)
        else:
            self._pending_changes[_ALIAS_KEY_BASE + self._evicted_seq] = None
            if entry.order is not None:
                self._release(entry.order)

    def _evict_trade(self, latest: FillRecord) -> None:
        self._pending_changes[-latest.trade_id] = None
        for fill in trade_fills(latest):
            self._release(fill.order)

    def _release(self, order: OrderState) -> None:
        order.ref_count -= 1
        if not order.ref_count:
            self._dirty_orders[order.ref] = order


def _encode_fill(fill: FillRecord) -> object:
    return fill.order.ref, fill.exec_id, fill.price, fill.qty


def to_order_record(order: OrderState) -> OrderStateRecord:
    return OrderStateRecord(
        order.member.session.comp_id,
        order.member.mpid,
        order.cl_ord_id,
        order.header,
        order.symbol,
        order.side,
        order.echo,
        order.qty,
        order.flags,
        order.order_id,
        order.leaves,
        order.cum_qty,
        order.notional,
        order.final_status,
        None if order.pending is None else _to_request_record(order.pending),
        None if order.deferred_cancel is None else _to_request_record(order.deferred_cancel),
        order.window_seq,
        order.own_fields,
    )


def from_order_record(ref: int, member: TradingMember, record: OrderStateRecord) -> OrderState:
    symbol, side, echo = intern(record.symbol), record.side, record.echo
    order = OrderState(ref, member, record.cl_ord_id, record.header, symbol, side, echo)
    order.qty, order.flags, order.order_id = record.qty, record.flags, record.order_id
    order.leaves, order.cum_qty, order.notional = record.leaves, record.cum_qty, record.notional
    order.final_status, order.window_seq = record.final_status, record.window_seq
    order.own_fields = record.own_fields
    if record.pending is not None:
        order.pending = _from_request_record(record.pending)
    if record.deferred_cancel is not None:
        order.deferred_cancel = _from_request_record(record.deferred_cancel)
    return order


def _to_request_record(request: CancelReplaceRequest) -> CancelReplaceRecord:
    cause = request.cause
    return CancelReplaceRecord(
        request.cl_ord_id,
        request.orig_cl_ord_id,
        request.header,
        request.is_replace,
        request.is_throttled,
        request.qty,
        request.side,
        request.echo,
        request.flags,
        request.is_modify,
        None if cause is None else (cause.reason.code, cause.detail),
        request.own_fields,
    )


def _from_request_record(record: CancelReplaceRecord) -> CancelReplaceRequest:
    request = CancelReplaceRequest(
        record.cl_ord_id, record.orig_cl_ord_id, record.header, record.is_replace
    )
    request.is_throttled, request.qty, request.side = record.is_throttled, record.qty, record.side
    request.echo, request.flags, request.is_modify = record.echo, record.flags, record.is_modify
    request.own_fields = record.own_fields
    if record.cause is not None:
        request.cause = Cause(REASONS_BY_CODE[record.cause[0]], record.cause[1])
    return request
