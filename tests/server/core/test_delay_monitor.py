"""The delay monitor's histogram and counts."""

from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.server.control.delay_views import distribution_view
from bumpex.server.core.delay_monitor import PathMonitor


def test_a_bucket_includes_its_end_and_the_last_has_none():
    path = PathMonitor("p", 350_000)
    for overshoot_ns in (0, 1, 1000, 1001, 2_000_000_000):
        path.record(overshoot_ns)
    view = distribution_view(path)
    filled = {bucket.up_to: bucket.count for bucket in view.buckets if bucket.count}
    assert filled == {350: 1, 351: 2, 352: 1, None: 1}
    assert (view.count, view.mean) == (5, 400_350.4004)
    path.clear()
    assert (distribution_view(path).count, distribution_view(path).mean) == (0, None)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 3_000_000), st.integers(1, 200), st.booleans())))
def test_batches_and_reads_in_between_lose_nothing(runs):
    path, taken_ns = PathMonitor("p", 350_000), []
    for first_ns, length, read in runs:
        for overshoot_ns in range(first_ns, first_ns + 70 * length, 70):
            path.record(overshoot_ns)
            taken_ns.append(350_000 + overshoot_ns)
        assert path.count == len(taken_ns)
        if read:
            assert path.stats()[::3] == (min(taken_ns), max(taken_ns))
    bounds_ns, at_most, count, total_ns = path.histogram()
    assert list(at_most) == [sum(ns <= bound for ns in taken_ns) for bound in bounds_ns]
    assert (count, total_ns) == (len(taken_ns), sum(taken_ns))
