"""Re-exports from `orders.persistent_registry`."""

from bumpex.gateway.orders.persistent_registry import from_order_record as from_order_record
from bumpex.gateway.orders.persistent_registry import to_order_record as to_order_record
