"""Re-exports the throttle check."""

from bumpex.server.testing.certify.order_steps import check_throttle as check_throttle
