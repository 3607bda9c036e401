"""Decompresses a file as it is read. The format is told by the first bytes, not by the name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from compression import zstd
from functools import partial

CHUNK_BYTES = 64 * 1024
MAX_WINDOW_BYTES = 256 * 1024 * 1024
"""The most memory that an xz file may ask for. The zstd library allows 128 MiB."""

_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "tar": re.compile(rb".{257}ustar(\0|  \0)", re.DOTALL),
    "7z": re.compile(rb"7z\xbc\xaf\x27\x1c"),
    "RAR": re.compile(rb"Rar!\x1a\x07"),
    "LZ4": re.compile(rb"\x04\x22\x4d\x18"),
}

type Decompressor = bz2.BZ2Decompressor | lzma.LZMADecompressor | zstd.ZstdDecompressor

_DECOMPRESSORS: dict[str, Callable[[], Decompressor]] = {
    "bzip2": bz2.BZ2Decompressor,
    "xz": partial(lzma.LZMADecompressor, memlimit=MAX_WINDOW_BYTES),
    "zstd": zstd.ZstdDecompressor,
}


class ArchiveError(Exception):
    """The message gives the cause and the remedy, but not the file's name."""


def detect_archive(head: bytes) -> str | None:
    return next((name for name, start in _SIGNATURES.items() if start.match(head)), None)


def decompress(file: io.BufferedReader, kind: str) -> Generator[bytes]:
    """Yields the content in chunks of at most CHUNK_BYTES. Raises ArchiveError."""
    try:
        if kind == "gzip":
            with gzip.GzipFile(fileobj=file) as content:
                yield from iter(partial(content.read1, CHUNK_BYTES), b"")
        elif kind == "zip":
            yield from _unzip(file)
        elif kind in _DECOMPRESSORS:
            yield from _decompress_streams(file, _DECOMPRESSORS[kind])
        else:
            raise ArchiveError(
                f"a {kind} archive cannot be read; unpack it, and name the file that it holds"
            )
    except EOFError:
        raise ArchiveError(
            f"the {kind} data is truncated; copy or download the file again"
        ) from None
    except (
        OSError,
        ValueError,
        NotImplementedError,
        zlib.error,
        lzma.LZMAError,
        zstd.ZstdError,
        zipfile.BadZipFile,
    ) as error:
        raise ArchiveError(
            f"the {kind} data is truncated or corrupt ({error}); copy or download the file again"
        ) from None


def _decompress_streams(
    file: io.BufferedReader, new_decompressor: Callable[[], Decompressor]
) -> Iterator[bytes]:
    # BZ2File and LZMAFile are not used, as they take a corrupt second stream for the file's end.
    data = b""
    while data or (data := file.read1(CHUNK_BYTES)):
        if not (data := data.lstrip(b"\0")):  # Padding may follow a stream.
            continue
        decompressor = new_decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not (data := data or file.read1(CHUNK_BYTES)):
                raise EOFError
            if chunk := decompressor.decompress(data, CHUNK_BYTES):
                yield chunk
            data = b""
        data = decompressor.unused_data


def _unzip(file: io.BufferedReader) -> Iterator[bytes]:
    if not file.seekable():
        raise ArchiveError("a zip archive cannot be read from a pipe or another archive; unpack it")
    with zipfile.ZipFile(file) as archive:
        members = [each for each in archive.infolist() if not _is_folder_data(each.filename)]
        names = [each.filename for each in members]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ArchiveError("this is a workbook or a document; save it as CSV or plain text")
        if len(members) != 1:
            listed = f" ({', '.join(map(repr, names[:3]))}{', ...' * (len(names) > 3)})"
            raise ArchiveError(
                f"the zip archive holds {len(names)} files{listed * bool(names)}, and one is"
                " needed; unpack it, and name the file to read"
            )
        if members[0].flag_bits & 1:
            raise ArchiveError("the zip archive has a password; unpack it first")
        # zipfile expands the other methods with no limit on memory.
        if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ArchiveError("the zip archive uses a method other than Deflate; unpack it first")
        with archive.open(members[0]) as content:
            yield from iter(partial(content.read, CHUNK_BYTES), b"")


def _is_folder_data(name: str) -> bool:
    """True for a folder's own entry, and for the files that macOS adds to an archive."""
    return name.endswith(("/", ".DS_Store")) or name.startswith("__MACOSX/")
