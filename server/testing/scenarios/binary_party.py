"""A party on the binary gateway. Its steps and reports have the same words as a FIX party's."""

from collections import OrderedDict
from collections.abc import Mapping

from bumpex.binary_requests import cl_ord_id_number, request_fields, request_name
from bumpex.binary_translator import FIELD_NAMES
from bumpex.config.field_types import NS_PER_S
from bumpex.engine.symbology import canonical_symbol
from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import OrderStatusStep, TagValues
from bumpex.server.control.server_view import SessionView
from bumpex.server.testing.scenarios.binary_connection import BinaryPartyConnection
from bumpex.server.testing.scenarios.blotter import OrderStep
from bumpex.server.testing.scenarios.expectations import ExpectReport
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.received_message import MAX_UNREAD
from bumpex.server.testing.scenarios.steps import LogonStep, LogoutStep, PartyOptions, SendStep
from bumpex.server.testing.scenarios.transcript import ScenarioTranscript
from bumpex.server.testing.scenarios.venue import BadStep, ScenarioVenue
from bumpex.vocabulary import DATA_STATUSES

LOGIN_WAIT_NS = 5 * NS_PER_S
_FIX_ONLY_KEYS = {
    "fix": "expect its keys instead",
    "text": "expect its reason instead",
    "avg_px": "expect each fill's last_px instead",
    "entries": "expect a feed's messages instead",
    "routed_to": "expect its fills instead",
}
_FIX_ONLY_STATUSES = (
    *("test_request", "resend_request", "sequence_reset", "garbled", "sequence_too_low"),
    *("business_rejected", "corrected", "restated", "status", "mass_cancel_report"),
    *DATA_STATUSES,
)
_SELL_SIDES = {2, 3, 4}
_MODIFIABLE = dict.fromkeys(("ClOrdID", "OrigClOrdID", "OrderQty", "Side", "LocateReqd"))


def unsupported_expectation(expect: ExpectReport) -> str | None:
    """Says what the step looks for that no binary report can show, if anything."""
    for key, remedy in _FIX_ONLY_KEYS.items():
        if key in expect.model_fields_set:
            return f"{key}: a binary report has none; {remedy}"
    if expect.status in _FIX_ONLY_STATUSES:
        return f"status: the binary protocol has no {expect.status} message"
    if unknown := expect.tags.keys() - FIELD_NAMES.keys():
        return f"tags: no field of a binary report stands for tag {min(unknown)}"
    return None


class BinaryParty(Party):
    connection: BinaryPartyConnection

    def __init__(
        self,
        session: SessionView,
        options: PartyOptions,
        venue: ScenarioVenue,
        transcript: ScenarioTranscript,
        window: int = MAX_UNREAD,
    ) -> None:
        super().__init__(session, options, venue, transcript, window)
        self.connection = BinaryPartyConnection(
            venue, self.name, options, self.on_message, self._on_sent
        )
        self._sent_orders: OrderedDict[object, dict[str, object]] = OrderedDict()
        """The fields of each recent order and replace, by its ClOrdID."""

    def await_login(self) -> None:
        link, venue = self.connection, self._venue

        def is_settled() -> bool:
            return link.session.logged_on or link.connection_id is None

        if not is_settled():
            venue.run_until(venue.now_ns() + LOGIN_WAIT_NS + 4 * venue.leg_ns, is_settled)

    def wire_cl_ord_id(self, name: str) -> str:
        return str(cl_ord_id_number(name))

    def check_expectation(self, expect: ExpectReport) -> None:
        if problem := unsupported_expectation(expect):
            raise self._bad_step(problem)

    def _log_on(self, step: LogonStep) -> None:
        if step.tags or step.reset:
            raise self._bad_step("a Login has no tags, and a stream's numbers cannot be reset")
        heartbeat = self._options.heartbeat if step.heartbeat is None else step.heartbeat
        self.connection.session.heartbeat_s = 1 if heartbeat is None else heartbeat
        secret = step.password or self._options.password
        self._begin_logon()
        try:
            self.connection.log_in(secret.get_secret_value() if secret else "")
        except ValueError as error:
            raise self._bad_step(str(error)) from None

    def _log_out(self, step: LogoutStep) -> None:
        if step.text is not None:
            raise self._bad_step("text: it logs out by closing its streams, which takes no text")
        if not self.connection.session.logged_on:
            raise self._bad_step("it is not logged in, so it has no streams to close")
        self.connection.session.log_out(self._venue.wall_ns())

    def _send_verbatim(self, step: SendStep) -> None:
        raise self._bad_step("it cannot send FIX; use the steps order, replace and cancel")

    def _send_request(self, step: OrderStep) -> None:
        if isinstance(step, OrderStatusStep):
            raise self._bad_step("the binary protocol has no status request")
        tags = self._build_request(step)
        try:
            _check_own_tags(request_name(tags), step.tags)
            self.connection.send(*self._to_binary(tags))
        except ValueError as error:
            raise self._bad_step(str(error)) from None
        if tags[11] is not None:  # The book's queue and a drop copy show the number.
            self.blotter.add_cl_ord_id(self.wire_cl_ord_id(str(tags[11])), self.orders[step.id])

    def _to_binary(self, tags: TagValues) -> tuple[str, dict[str, object]]:
        known, name = self.connection.translator, request_name(tags)
        if tags.get(50) == self.name:  # A Q order's market maker goes by its number.
            tags = tags | {50: known.mmid or 1}
        if tags.get(11) is not None:
            known.name_cl_ord_id(str(tags[11]))
        fields = request_fields(name, tags)
        if symbol := ".".join(str(tags[tag]) for tag in (55, 65) if tags.get(tag)):
            # An unknown symbol gets a SymbolID that the exchange rejects.
            fields["SymbolID"] = known.symbol_id(canonical_symbol(symbol)) or 2**32 - 1
        if name != "NewOrder":
            return name, fields
        before = self._sent_orders.get(fields.get("OrigClOrdID"))
        self._sent_orders[fields.get("ClOrdID")] = fields
        if len(self._sent_orders) > self.unread.limit:
            self._sent_orders.popitem(last=False)
        if before is not None and _is_modify(before, fields):
            return "Modify", request_fields("Modify", tags) | {"SymbolID": fields["SymbolID"]}
        return name, fields

    def _is_shown(self, message: FixMessage | None) -> bool:
        """Streams are advertised every second, which would crowd all else out of a transcript."""
        return message is None or message[35] != "0"

    def _bad_step(self, problem: str) -> BadStep:
        return BadStep(f"{self.name} is a binary party: {problem}")


def _check_own_tags(name: str, tags: Mapping[int, str | None]) -> None:
    """A tag that the step itself gives must reach the wire, and not be left out as implied."""
    for tag, value in tags.items():
        if value is not None and tag not in (55, 65) and not request_fields(name, {tag: value}):
            raise ValueError(f"a {name} has no field for tag {tag}")


def _is_modify(before: dict[str, object], after: dict[str, object]) -> bool:
    """FIX keeps the priority of a replace that only lowers the size or marks a sale otherwise.

    On the binary gateway that takes a Modify.
    """
    sizes = [str(each.get("OrderQty")) for each in (before, after)]
    if before | _MODIFIABLE != after | _MODIFIABLE or not all(map(str.isdecimal, sizes)):
        return False
    old_qty, new_qty = map(int, sizes)
    if before.get("Side") == after.get("Side"):
        return new_qty < old_qty
    return new_qty <= old_qty and {before.get("Side"), after.get("Side")} <= _SELL_SIDES
