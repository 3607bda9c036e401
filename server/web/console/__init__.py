"""The web console: its stream of topics, its order ticket, and its pages."""
