"""A journal with no exchange, and random work for it whose outcome a plain model predicts."""

from bumpex.server.journal.journal import Journal
from bumpex.server.journal.records import ClockRecord

KEYS = [*range(-40, 40, 7), "name", b"name", ("name", 1)]


class FakeComponent:
    """A persistent component that stores whatever it is given."""

    def __init__(self):
        self.records, self.changed = {}, {}

    def changes(self):
        changed, self.changed = self.changed, {}
        return changed.items()

    def restore(self, records):
        self.records = dict(records)

    def resume(self):
        pass


class JournalProcess:
    def __init__(self, settings, is_live=False):
        self.journal, self.is_live = Journal(settings), is_live
        self.attach()

    def attach(self):
        self.component = FakeComponent()
        self.store = self.journal.message_stores.store_for("BROKER1")
        self.journal.attach(
            {"component": self.component}, lambda: ClockRecord(0, 1.0, False), self.is_live
        )

    def contents(self):
        return self.component.records, list(self.store.read(1, 10**9))


def random_slice(chance, process, records, sent, serial):
    """Does one slice of random work, and returns what should be stored after it."""
    for key in chance.sample(KEYS, 3):
        process.component.changed[key] = chance.choice([serial, serial, None])
    records = {k: v for k, v in (records | process.component.changed).items() if v is not None}
    if (roll := chance.random()) < 0.1:
        process.store.clear()
        sent = []
    elif roll < 0.3 and sent:
        seq = chance.choice(sent)[0]
        process.store.drop_from(seq)
        sent = [each for each in sent if each[0] < seq]
    first = sent[-1][0] + chance.choice([1, 3]) if sent else 1
    count = chance.choice([0, 1, 40, 70, 260])
    more = [(seq, b"8", b"now", b"%d" % serial) for seq in range(first, first + count)]
    for message in more:
        process.store.add(message)
    return records, sent + more
