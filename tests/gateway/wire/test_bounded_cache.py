"""What is remembered of a client's bytes is bounded in count and in size."""

from bumpex.gateway.wire.bounded_cache import BoundedCache


def test_a_memo_works_a_short_key_out_once_and_a_long_one_every_time():
    asked, long = [], b"x" * 41
    memo = BoundedCache(lambda key: asked.append(key) or len(key), 3)
    assert [memo[key] for key in (b"ab", long, b"ab", long)] == [2, 41, 2, 41]
    assert asked == [b"ab", long, long]


def test_a_memo_never_outgrows_its_limit():
    memo = BoundedCache(int, 3)
    for number in range(10):
        assert memo[b"%d" % number] == number
        assert len(memo) <= 3
