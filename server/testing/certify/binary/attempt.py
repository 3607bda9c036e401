"""States a case's instructions and differences in the binary protocol's own fields."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from bumpex.binary_codec import decode, encode, field_names
from bumpex.binary_requests import CODED_FIELDS, request_fields, request_name
from bumpex.binary_translator import FIELD_NAMES
from bumpex.engine.symbology import canonical_symbol
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.binary.transcript import BinaryCaseTranscript
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.reports.results import Difference

_MESSAGES = {
    "D": "NewOrder",
    "G": "NewOrder with an OrigClOrdID, or Modify",
    "F": "Cancel or BulkCancel",
    "8": "a report",
    "9": "Reject",
}
_NAMES = FIELD_NAMES | {35: "message", 37: "BulkCancelType", 52: "Timestamp", 58: "ReasonCode"}
_NAMES |= {55: "symbol", 65: "symbol's suffix", 150: "status"}
_STATUSES = {"0": "new", "8": "rejected"}


def checked_fields(name: str, tags: Mapping[int, object]) -> dict[str, int | str]:
    """A request's fields as JSON values. Raises ValueError if the message cannot carry one."""
    fields = request_fields(name, tags)
    sent = decode(encode(name, fields))
    values = {each: sent[each] for each in sent if each in fields}
    return {each: f"{v:f}" if isinstance(v, Decimal) else v for each, v in values.items()}


class BinaryCaseAttempt(CaseAttempt):
    transcript: BinaryCaseTranscript

    def instruct(self, instruction: Instruction, seconds: float | None = None) -> None:
        if instruction.msg_type is not None:
            instruction = self._restate_request(instruction)
        if self.transcript.logon is not None and not self.transcript.unopened_streams:
            read_through = self.transcript.invariants.next_to_client - 1
            instruction = instruction.model_copy(update={"read_through": read_through})
        super().instruct(instruction, seconds)

    async def sync_with_client(self, always: bool = False) -> None:
        """No binary message asks for an answer, so an instruction has `read_through` instead."""

    def restate(self, differences: Sequence[Difference]) -> Sequence[Difference]:
        return [
            Difference(None, _NAMES[tag], _value(tag, e.expected), _value(tag, e.actual))
            if (tag := e.tag or 0) in _NAMES
            else e
            for e in differences
        ]

    def _restate_request(self, asked: Instruction) -> Instruction:
        tags: dict[int, object] = {35: asked.msg_type, **asked.header, **asked.tags}
        if 50 in tags:
            tags[50] = self.transcript.translator.mmid
        name = "Modify" if asked.action == "modify" else request_name(tags)
        own = {FIELD_NAMES.get(tag, ""): hint for tag, hint in asked.own.items()}
        symbol = canonical_symbol(".".join(str(tags[tag]) for tag in (55, 65) if tag in tags))
        if symbol:
            own["SymbolID"] = f"the reference data's for {symbol}"
        return asked.model_copy(
            update={"msg_type": None, "header": {}, "tags": {}, "own": {}}
            | {"message": name, "symbol": symbol or None, "fields": checked_fields(name, tags)}
            | {"own_fields": {each: own[each] for each in field_names(name) if each in own}}
        )


def _value(tag: int, value: str | None) -> str | None:
    """A coded field that the tags leave out is 0 on the wire."""
    if tag in CODED_FIELDS:
        return str(CODED_FIELDS[tag][1].get(value or "", (value or "0").removeprefix("#")))
    return {35: _MESSAGES, 150: _STATUSES}.get(tag, {}).get(value or "", value)
