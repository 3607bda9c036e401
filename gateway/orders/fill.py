"""Re-exports from `orders.recent_trades`."""

from bumpex.gateway.orders.recent_trades import FillRecord as FillRecord
