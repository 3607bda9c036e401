"""The web console: the stream that it watches, its order ticket, and its pages."""
