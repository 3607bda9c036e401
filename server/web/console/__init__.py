"""The web console: what it shows of the exchange, its order ticket, and its pages."""
