"""The exchange as one deterministic state machine. Nothing here awaits or opens a socket."""
