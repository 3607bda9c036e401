"""Seeded random flows with the order types and modifiers of the nyse-american-2026 profile."""

import dataclasses
from functools import cache
from random import Random

from msgspec.structs import replace

from bumpex.config.loader import load_settings
from bumpex.engine.order_terms import CORE_ONLY, Directed
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import CENT
from tests.support.random_flows import FlowGenerator

NEW_TYPES = (Type.DAY_ISO_ALO, Type.NON_DISPLAYED_ALO, Type.MPL_ALO)
_MAY_REMOVE = (Type.NON_DISPLAYED, Type.MPL, Type.NON_ROUTABLE)


@cache
def _rules():
    return load_settings({"profile": "nyse-american-2026"}).engine_rules()


def make_flow_2026(seed, length=120):
    return _FlowGenerator2026(Random(seed), symmetric=False).flow(seed, length)


class _FlowGenerator2026(FlowGenerator):
    def __init__(self, random, symmetric):
        super().__init__(random, symmetric)
        self.rules = _rules()
        self.security = dataclasses.replace(self.security, pilot_group=0, mpv=CENT)
        self.types += random.sample([*NEW_TYPES, Type.ALO, *_MAY_REMOVE], 4)

    def modifiers(self, kind, qty):
        asked = super().modifiers(kind, qty)
        if kind in _MAY_REMOVE and not asked.ioc and self.chance(0.5):
            asked = replace(asked, non_display_remove=True)
        if kind in (Type.MPL_ALO, *self.rules.min_qty_types) and self.uses("minimum", 0.4):
            asked = replace(asked, min_qty=min(qty, self.pick(30, 100, 200)))
        if qty > 200 and (asked.display_qty or kind is Type.DAY_ISO_ALO) and self.chance(0.3):
            asked = replace(asked, display_qty=150)
        if asked.self_trade and self.chance(0.3):
            asked = replace(asked, client_id="FUND")
        is_plain = not (asked.display_qty or asked.min_qty or asked.proactive or asked.routable_ioc)
        if kind is Type.LIMIT and is_plain and self.chance(0.03):
            asked = replace(asked, directed=Directed.ATS, sessions=CORE_ONLY)
        return asked
