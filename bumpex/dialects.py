"""The fields that each FIX dialect requires of a client."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

TagValues = dict[int, object]
"""A value of None leaves the tag out."""

_SHORT_SIDES = ("5", "6")
_CORE_SESSION, _ALL_SESSIONS = 2, 6


@dataclass(frozen=True)
class StandardClientDialect:
    password: str | None = field(repr=False)
    mpid: str | None
    heartbeat_s = 0

    def logon_fields(self, comp_id: str, reset: bool) -> TagValues:
        credentials = {553: comp_id, 554: self.password} if self.password else {}
        return {141: "Y" if reset else None, **credentials}

    def order_defaults(self, order: Mapping[int, object]) -> TagValues:
        return {21: 1}


@dataclass(frozen=True)
class PillarClientDialect:
    password: str | None = field(repr=False)
    mpid: str | None
    heartbeat_s = 30

    def logon_fields(self, comp_id: str, reset: bool) -> TagValues:
        """Pillar has no ResetSeqNumFlag."""
        return {553: comp_id, 554: self.password}

    def order_defaults(self, order: Mapping[int, object]) -> TagValues:
        """The tags of an agency Day order, for every trading session that its type allows."""
        locate = "N" if order.get(54) in _SHORT_SIDES else None
        sessions = _CORE_SESSION if _is_core_only(order) else _ALL_SESSIONS
        return {59: 0, 114: locate, 386: 1, 336: sessions, 528: "A"}


DIALECTS: dict[str, type[StandardClientDialect | PillarClientDialect]] = {
    "standard": StandardClientDialect,
    "pillar": PillarClientDialect,
}


def default_mpid(comp_id: str, mpids: Sequence[str]) -> str:
    """The MPID that a Pillar session trades under, given those that it is configured with."""
    return mpids[0] if mpids else comp_id[:4]


def _is_core_only(order: Mapping[int, object]) -> bool:
    """Market, pegged, auction-only, Tracking and directed orders are for the core session."""
    order_type, tif, routing = (str(order.get(tag)) for tag in (40, 59, 9303))
    directed = routing in ("D", "S", "1", "2", "3", "A")
    return order_type in ("1", "P") or tif in ("2", "7") or order.get(18) == "d" or directed
