"""Who owns an order, by its `ref`: the number that names it to the engine.

Each owner numbers its orders in a range of its own. Refs are stored, so the ranges belong to the
data directory's format. They are constants, not predicates, to keep calls off the order path.
"""

from typing import Final

FIRST_MEMBER_REF: Final = 1
"""The gateway numbers members' orders upward from this. Any lower ref is the simulated market's."""
MAKER_REFS_BELOW: Final = 0
"""The default market maker numbers its orders downward from just below this."""
TRADER_REFS_BELOW: Final = -(10**12)
"""The simulated traders number theirs downward from just below this, clear of the maker's."""
