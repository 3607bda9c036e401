"""What can go wrong with a data directory. Each message is fit to show as it is."""


class DataDirError(Exception):
    """The directory was refused, and left as it was."""


class DataDirInUse(DataDirError):
    pass


class JournalWriteError(Exception):
    """A write failed. Nothing that depended on it has been sent, and trading must stop."""


class JournalCorrupt(Exception):
    """What is stored fails a check."""
