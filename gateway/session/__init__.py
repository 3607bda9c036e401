"""The acceptor's side of the FIX session protocol. Start reading at acceptor.py."""
