"""Re-exports the tag types of `order_fields`."""

from bumpex.server.control.order_fields import Tags as Tags
from bumpex.server.control.order_fields import TagText as TagText
