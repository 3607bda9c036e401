"""What can go wrong with a data directory. Each message is fit to show as it is."""


class Unusable(Exception):
    """The directory was refused, and left as it was."""


class InUse(Unusable):
    pass


class CannotStore(Exception):
    """A write failed. Nothing that depended on it has been sent, and trading must stop."""


class Damaged(Exception):
    """What is stored fails a check."""
