"""Computes CheckSum (10), the field that ends every message."""

from typing import Final
from zlib import adler32

TRAILER_BYTES: Final = 7

_TRAILERS: Final = tuple(b"10=%03d\x01" % checksum for checksum in range(256))


def build_trailer(data: bytes) -> bytes:
    """The CheckSum field that ends a message whose other bytes are `data`."""
    # The low half of Adler-32 is the sum of the bytes modulo 65,521, and far faster than `sum`.
    # These lengths keep the sum below that modulus.
    if len(data) <= 256 or (len(data) <= 512 and data.isascii()):
        return _TRAILERS[adler32(data, 0) & 0xFF]
    return _TRAILERS[sum(data) & 0xFF]
