"""FIX: framing, sessions and the translation of orders and reports. No sockets."""
