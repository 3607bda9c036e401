"""How much of each order's story is kept."""

from bumpex.config.fields import Strict


class HistorySettings(Strict):
    pass
