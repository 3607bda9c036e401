"""NYSE Arca Rule 6.64."""
