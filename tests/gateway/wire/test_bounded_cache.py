"""The cache bounds both the number and the size of its keys."""

from bumpex.gateway.wire.bounded_cache import BoundedCache


def test_a_short_key_is_computed_once_and_a_long_one_every_time():
    computed, long = [], b"x" * 1000
    cache = BoundedCache(lambda key: computed.append(key) or len(key), 3)
    assert [cache[key] for key in (b"ab", long, b"ab", long)] == [2, 1000, 2, 1000]
    assert computed == [b"ab", long, long]


def test_the_cache_never_outgrows_its_limit():
    cache = BoundedCache(int, 3)
    for number in range(10):
        assert cache[b"%d" % number] == number
        assert len(cache) <= 3
