"""What the two dialects ask of a client, beyond what they have in common."""

from dataclasses import dataclass, field

from bumpex.report import SIDES, Side

Tagged = dict[int, object]


@dataclass(frozen=True)
class Standard:
    password: str | None = field(repr=False)
    mpid: str | None
    heartbeat_s = 0

    def logon(self, comp_id: str, reset: bool) -> Tagged:
        credentials = {553: comp_id, 554: self.password} if self.password else {}
        return {141: "Y" if reset else None, **credentials}

    def order(self, side: Side, priced: bool) -> Tagged:
        return {21: 1}


@dataclass(frozen=True)
class Pillar:
    password: str | None = field(repr=False)
    mpid: str | None
    heartbeat_s = 30

    def logon(self, comp_id: str, reset: bool) -> Tagged:
        return {553: comp_id, 554: self.password}

    def order(self, side: Side, priced: bool) -> Tagged:
        """An agency Day order: for every session, or for the core session if it has no price."""
        locate = "N" if SIDES[side] in "56" else None
        return {59: 0, 114: locate, 386: 1, 336: 6 if priced else 2, 528: "A"}


DIALECTS: dict[str, type[Standard | Pillar]] = {"standard": Standard, "pillar": Pillar}
