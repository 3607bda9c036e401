"""On seeded random flows, the notes change no event and give a reason that fits each price."""

from bumpex.engine.engine import Engine
from bumpex.engine.notes import Basis, Priced
from bumpex.engine.prices import FAR
from bumpex.server.audit import pricing_words
from tests.engine.flows import make_flow, seeds
from tests.engine.playing import check, comparable, play

AT_THAT_PRICE = (Basis.BAND, Basis.MIDPOINT, Basis.OWN_QUOTE)


def compare(flow):
    noting = Engine(flow.rules)
    noting.day.noted_from = -FAR
    latest = {}
    for command, now_ns, events in play(flow, Engine(flow.rules)):
        assert comparable(noting.apply(command, now_ns)) == comparable(events)
        for note in noting.day.notes:
            if isinstance(note, Priced):
                latest[note.ref] = note
                basis, price, _ = note.why
                assert "(none)" not in pricing_words.placed(note, buying=True), note
                assert basis not in AT_THAT_PRICE or price == note.working, note
        noting.day.notes.clear()
        for ref, market in noting.day.touched.items():
            if (order := market.orders.get(ref)) and (entry := order.entry):
                note = latest[ref]
                assert (note.working, note.display) == (entry.working, entry.display), note


def test_notes_only_explain():
    for seed in seeds(30):
        check(make_flow(seed), compare)
