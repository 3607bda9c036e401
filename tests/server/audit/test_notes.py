"""On seeded random flows, audit notes change no event, and give a reason that fits each price."""

from bumpex.engine.audit_notes import PriceBasis, PriceNote
from bumpex.engine.engine import Engine
from bumpex.engine.prices import INFINITY
from bumpex.server.audit import pricing_text
from tests.support.flow_runner import check_flow, comparable, run_flow
from tests.support.random_flows import make_flow, seeds

AT_THAT_PRICE = (PriceBasis.BAND, PriceBasis.MIDPOINT, PriceBasis.OWN_QUOTE)


def check_notes(flow):
    audited = Engine(flow.rules)
    audited.state.min_audited_ref = -INFINITY
    latest = {}
    for command, now_ns, events in run_flow(flow, Engine(flow.rules)):
        assert comparable(audited.apply(command, now_ns)) == comparable(events)
        for note in audited.state.audit_notes:
            if isinstance(note, PriceNote):
                latest[note.ref] = note
                basis, price, _ = note.price_reason
                assert "(none)" not in pricing_text.describe_placement(note, is_buy=True), note
                assert basis not in AT_THAT_PRICE or price == note.working, note
        audited.state.audit_notes.clear()
        for ref, market in audited.state.dirty_orders.items():
            if (order := market.orders.get(ref)) and (entry := order.entry):
                note = latest[ref]
                assert (note.working, note.display) == (entry.working_price, entry.display_price), (
                    note
                )


def test_audit_notes_match_the_book_and_change_no_event():
    for seed in seeds(30):
        check_flow(make_flow(seed), check_notes)
