"""Errors of the data directory. Each message can be shown to the user as it is."""


class DataDirError(Exception):
    """The directory was refused, and left as it was."""


class DataDirInUse(DataDirError):
    pass


class JournalWriteError(Exception):
    """A write failed. Nothing that depended on it has been sent, and trading must stop."""


class JournalCorrupt(Exception):
    """Stored data fails a checksum or a consistency check."""
