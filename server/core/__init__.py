"""What the rest of the server is built on: clocks, the delay line, events, timers and state."""
