"""Looks through the history. Each search yields now and then, so that it can be run in slices."""

from collections.abc import Callable, Iterable

from bumpex.engine.notes import Refilled
from bumpex.server.audit.facts import Batch, Fact, Index, Told, Wanted, about, encode
from bumpex.server.audit.quoting import few_enough
from bumpex.server.audit.requotes import first_ns
from bumpex.server.audit.shorthand import Jotting, OtherReport, Report
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.spelling import spell_out
from bumpex.server.audit.tape import Tape

SLICE_FRAMES = 8
MAX_MATCHES = 1000
FIRST_BATCHES = 100
LAST_BATCHES = 400


def refs_named(
    tape: Tape, cl_ord_id: bytes | None, order_id: int | None, session: str | None
) -> Sliced[set[int]]:
    """The newest orders that ever had either id."""
    refs: set[int] = set()

    def names_it(record: Jotting | Fact) -> bool:
        if not isinstance(record, Report | Told):
            return isinstance(record, Refilled) and record.order_id == order_id
        request_id = record.request_id if isinstance(record, OtherReport | Told) else b""
        named = cl_ord_id in (record.cl_ord_id, request_id) or record.order_id == order_id
        return named and session in (None, record.session)

    def take(batch: Batch) -> None:
        refs.update(fact.ref for fact in batch.facts if fact.ref)
        if len(refs) > MAX_MATCHES:
            refs.difference_update(sorted(refs)[: -MAX_MATCHES // 2])

    def has(index: Index) -> bool:
        return cl_ord_id in index.cl_ord_ids or order_id in index.order_ids

    yield from _scan(tape, [each for each in (cl_ord_id, order_id) if each], has, names_it, take)
    return refs


def batches_about(tape: Tape, refs: Iterable[int]) -> Sliced[dict[int, list[Batch | None]]]:
    """For each order, its part of each batch, in order. None stands for many that are left out."""
    found: dict[int, dict[tuple[int, int], Batch]] = {ref: {} for ref in refs}
    shortened: set[int] = set()

    def take(batch: Batch) -> None:
        for ref in found.keys() & {fact.ref for fact in batch.facts}:
            facts = about(batch.facts, lambda fact: fact.ref == ref)  # noqa: B023 (used at once)
            own = Batch(batch.run, batch.number, facts, batch.requotes, batch.carried)
            batches = found[ref]
            batches.setdefault((batch.run, batch.number), own)
            if len(batches) > FIRST_BATCHES + LAST_BATCHES:
                shortened.add(ref)
                for key in sorted(batches)[FIRST_BATCHES : -LAST_BATCHES // 2]:
                    del batches[key]

    def has(index: Index) -> bool:
        return not index.refs.isdisjoint(found)

    yield from _scan(tape, list(found), has, lambda record: record.ref in found, take)
    answer: dict[int, list[Batch | None]] = {}
    for ref, batches in found.items():
        answer[ref] = [batches[key] for key in sorted(batches)]
        if ref in shortened:
            answer[ref].insert(FIRST_BATCHES, None)
    return answer


def _scan(
    tape: Tape,
    keys: Iterable[object],
    has: Callable[[Index], bool],
    wanted: Wanted,
    take: Callable[[Batch], None],
) -> Sliced[None]:
    """An index is decoded only if its bytes hold one of the keys."""
    patterns = [encode(key) for key in keys]
    for count, (segment, frame) in enumerate(tape.archive.frames(), 1):
        if any(map(frame.raw_index.__contains__, patterns)) and has(frame.read_index()):
            if batch := (yield from segment.batch(frame, wanted)):
                take(batch)
            yield
        elif not count % SLICE_FRAMES:
            yield
    for draft in tape.unstored():
        if facts := (yield from spell_out([draft.jottings], wanted)):
            requotes = tape.witness.requotes.since(first_ns(draft.jottings))
            take(Batch(tape.run, draft.number, facts, few_enough(requotes, facts)))
