"""Market data: XDP, ITCH, CQS and CTS layouts, publishers and decoders. No sockets."""
