"""Cancels that the gateway issues itself: cancel on disconnect, bulk cancels and an operator's.

A mass cancel runs in short slices, so that it never holds the run loop for long.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

from bumpex.engine.commands import Cancel, Command
from bumpex.engine.reasons import REASONS_BY_CODE, Cause, Reason
from bumpex.engine.states import Auction
from bumpex.gateway.orders import order_flags
from bumpex.gateway.orders.execution_reporter import ExecutionReporter, is_from_mass_cancel_request
from bumpex.gateway.orders.mass_cancel import MassCancelFilter
from bumpex.gateway.orders.order_registry import OrderRegistry
from bumpex.gateway.orders.order_state import CancelReplaceRequest, OrderState
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import CancelOnDisconnect

MAX_BULK_CANCELS = 16
"""How many bulk cancels one session may have in progress."""
MAX_CANCELS_PER_SLICE = 10
MAX_SCANS_PER_SLICE = 1000
MAX_URGENT_SLICES = 200
"""This many slices run ahead of later orders. The rest take turns with them, so trading goes on."""

_CANCEL_ON_DISCONNECT = Cause(Reason.BY_EXCHANGE, "cancelled on disconnect")
OPERATOR_CANCEL = Cause(Reason.BY_EXCHANGE, "cancelled by the operator")
"""An operator's cancel overrides every exemption and auction freeze."""
_NYSE = "XNYS"
_PAST_NYSE_CUTOFF = Cause(Reason.TOO_LATE, "an on-close order at NYSE cannot be cancelled so late")
_NYSE_CUTOFF_NS = 600 * 10**9
"""From this long before the close (15:50), on-close orders sent to NYSE cannot be cancelled."""


class OrderCanceller:
    def __init__(
        self,
        registry: OrderRegistry,
        submit: Callable[[Command], None],
        schedule: Callable[[Callable[[], None], bool], None],
    ) -> None:
        """`schedule(callback, is_urgent)` must run the callback soon, between other work."""
        self._registry = registry
        self._venue = registry.members.venue
        self._submit = submit
        self._schedule = schedule
        self._slices_run = 0
        self.reporter = ExecutionReporter(registry, self.resume_deferred_cancel)
        self.mass_cancels: dict[MassCancelFilter, Iterator[OrderState]] = {}
        """The mass cancels in progress, which take turns, each with the orders left to scan."""
        self._deferred_ready: deque[OrderState] = deque()

    def on_disconnect(self, session: FixSession) -> None:
        level = session.day_settings.cancel_on_disconnect
        if level is not CancelOnDisconnect.OFF:
            exempt_classes = (
                order_flags.OPENING | order_flags.CLOSING if level is CancelOnDisconnect.DAY else 0
            )
            self._restart_mass_cancel(
                session.comp_id, _CANCEL_ON_DISCONNECT, order_flags.ALL_CLASSES, exempt_classes
            )

    def cancel_all(self, comp_id: str) -> None:
        self._restart_mass_cancel(
            comp_id, OPERATOR_CANCEL, order_flags.ALL_CLASSES | order_flags.IOC, 0
        )

    def exceeded_limit(self, comp_id: str) -> str:
        """Says why the session may not start another bulk cancel, or is empty if it may."""
        active = sum(mass_cancel.comp_id == comp_id for mass_cancel in self.mass_cancels)
        return (
            "" if active < MAX_BULK_CANCELS else f"{active} bulk cancels are under way, the limit"
        )

    def start_mass_cancel(self, mass_cancel: MassCancelFilter) -> None:
        """Does the first slice at once, so that a few orders are gone before the next message."""
        member_registry = self._registry.members
        members = (
            member_registry.for_mpid(mass_cancel.mpid)
            if mass_cancel.mpid
            else member_registry.for_session(mass_cancel.comp_id)
        )
        self.mass_cancels[mass_cancel] = chain(
            *[list(member.open_ids.values()) for member in members]
        )
        self._advance(mass_cancel)
        if self.mass_cancels:
            self._schedule_slice()

    def cancel(self, order: OrderState, cause: Cause, cl_ord_id: bytes = b"") -> None:
        """Cancels an order, or defers the cancel until its pending request has been answered."""
        request = CancelReplaceRequest(cl_ord_id, order.cl_ord_id, order.header, False)
        request.cause = cause
        if order.pending is None:
            self.reporter.current_request = request
            self._submit(Cancel(order.symbol, order.ref, cause == OPERATOR_CANCEL))
        elif order.deferred_cancel is None or cause == OPERATOR_CANCEL:
            order.deferred_cancel = request
            self._registry.mark_dirty(order)

    def resume_deferred_cancel(self, order: OrderState) -> None:
        """Queues a deferred cancel for the next slice, since the engine is still in a command."""
        self._deferred_ready.append(order)
        self._schedule_slice()

    def _restart_mass_cancel(
        self, comp_id: str, cause: Cause, classes: int, exempt_classes: int
    ) -> None:
        """Starts a mass cancel in place of a matching one in progress, so they cannot pile up."""
        key = (comp_id, cause.detail, exempt_classes)
        for old in [s for s in self.mass_cancels if (s.comp_id, s.detail, s.exempt_classes) == key]:
            del self.mass_cancels[old]
        last_ref = self._registry.last_ref
        self.start_mass_cancel(
            MassCancelFilter(
                comp_id, cause.reason.code, cause.detail, last_ref, classes, exempt_classes
            )
        )

    def _schedule_slice(self) -> None:
        self._schedule(self._run_slice, self._slices_run < MAX_URGENT_SLICES)

    def _run_slice(self) -> None:
        self._slices_run += 1
        for _ in range(min(len(self._deferred_ready), MAX_CANCELS_PER_SLICE)):
            order = self._deferred_ready.popleft()
            request, order.deferred_cancel = order.deferred_cancel, None
            if request is not None and request.cause is not None:
                self.cancel(order, request.cause, request.cl_ord_id)
        if self.mass_cancels:
            self._advance(next(iter(self.mass_cancels)))
        if self.mass_cancels or self._deferred_ready:
            self._schedule_slice()
        else:
            self._slices_run = 0

    def _advance(self, mass_cancel: MassCancelFilter) -> None:
        orders = self.mass_cancels.pop(mass_cancel)
        cause = Cause(REASONS_BY_CODE[mass_cancel.reason], mass_cancel.detail)
        scanned = cancels = 0
        for order in islice(orders, MAX_SCANS_PER_SLICE):
            scanned += 1
            if order.final_status is not None or not mass_cancel.matches(order):
                continue
            is_own_order = order.session.comp_id == mass_cancel.comp_id
            cl_ord_id = mass_cancel.cl_ord_id if is_own_order else b""
            if cause == OPERATOR_CANCEL or not self._is_past_nyse_cutoff(order):
                self.cancel(order, cause, cl_ord_id)
            elif is_from_mass_cancel_request(order, cl_ord_id):
                request = CancelReplaceRequest(cl_ord_id, order.cl_ord_id, order.header, False)
                self.reporter.reject_request(order.member, request, order, _PAST_NYSE_CUTOFF)
            else:
                continue
            cancels += 1
            if cancels == MAX_CANCELS_PER_SLICE:
                break
        if scanned == MAX_SCANS_PER_SLICE or cancels == MAX_CANCELS_PER_SLICE:
            self.mass_cancels[mass_cancel] = orders

    def _is_past_nyse_cutoff(self, order: OrderState) -> bool:
        """Whether the order is an on-close order directed to NYSE that is too late to cancel.

        This market's own auction freezes are not checked here, because the engine enforces them.
        """
        if not (order.flags & order_flags.DIRECTED and order.flags & order_flags.CLOSING):
            return False
        engine = self._venue.engine
        close_ns = engine.state.auction_times.get(Auction.CLOSING)
        late = close_ns is not None and self._venue.time_ns() >= close_ns - _NYSE_CUTOFF_NS
        return late and engine.markets[order.symbol].security.listing_market == _NYSE
