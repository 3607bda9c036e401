"""NYSE Arca Rule 6.64: the opening of an option series."""
