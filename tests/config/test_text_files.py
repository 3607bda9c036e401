import bz2
import gzip
import io
import lzma
import random
import tarfile
import tracemalloc
import zipfile
from compression import zstd

import pytest

from bumpex.config.text_files import InputFileError, open_input, read_lines, read_text


def zipped(data, *other_names):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day/a.txt", data)
        for name in other_names:
            archive.writestr(name, b"")
    return output.getvalue()


STREAM_FORMATS = [gzip.compress, bz2.compress, lzma.compress, zstd.compress]
FORMATS = [*STREAM_FORMATS, zipped]
CONTENT = random.Random(1).randbytes(80_000).hex().encode()


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "input"
        path.write_bytes(data)
        return path

    return save


@pytest.mark.parametrize("compress", [bytes, *FORMATS, lambda data: zipped(gzip.compress(data))])
def test_the_format_is_told_by_the_content(saved, compress):
    path = saved(compress(CONTENT))
    with open_input(path) as file:
        assert file.read() == CONTENT
        assert path.stat().st_size - 200 < file.stored_bytes_read() <= path.stat().st_size
    path = saved(compress("a\r\nb\r\n".encode("utf-16")))
    assert read_text(path) == "a\nb\n"
    assert list(read_lines(path)) == ["a\n", "b\n"]


@pytest.mark.parametrize("compress", STREAM_FORMATS)
def test_joined_streams_are_all_read_or_refused(saved, compress):
    assert read_text(saved(compress(b"a") + bytes(4) + compress(b"b"))) == "ab"
    with pytest.raises(InputFileError, match="corrupt"):
        read_text(saved(compress(b"a") + b"?" + compress(b"b")[1:]))


@pytest.mark.parametrize("compress", FORMATS)
def test_a_truncated_archive_is_refused(saved, compress):
    whole = compress(CONTENT)
    for size in (12, len(whole) // 2, len(whole) - 1):
        with pytest.raises(InputFileError, match=r"input: the \w+ data is truncated"):
            read_text(saved(whole[:size]))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_changed_byte_is_refused(saved, compress):
    data = bytearray(compress(CONTENT))
    data[len(data) // 2] ^= 0xFF
    with pytest.raises(InputFileError, match="truncated"):
        read_text(saved(data))


def test_limits_apply_to_the_expanded_size_before_it_is_held(saved):
    path = saved(zstd.compress(b"a" * 2**20) * 4096)
    tracemalloc.start()
    try:
        with pytest.raises(InputFileError, match="limit of 16 MiB"):
            read_text(path)
        with pytest.raises(InputFileError, match="input:1: longer than 65535 characters"):
            list(read_lines(path))
        assert tracemalloc.get_traced_memory()[1] < 64 * 2**20
    finally:
        tracemalloc.stop()


def test_a_zip_must_hold_one_file(saved):
    assert read_text(saved(zipped(b"a", "day/", "__MACOSX/day/._a.txt"))) == "a"
    with pytest.raises(InputFileError, match=r"holds 2 files \('day/a.txt', 'b.txt'\)"):
        read_text(saved(zipped(b"a", "b.txt")))
    with pytest.raises(InputFileError, match="save it as CSV"):
        read_text(saved(zipped(b"a", "[Content_Types].xml")))


def test_a_tar_archive_is_named(saved):
    with pytest.raises(InputFileError, match="a tar archive cannot be read; unpack it"):
        read_text(saved(gzip.compress(tarfile.TarInfo("a.txt").tobuf())))
