"""IEX Rule 11.510: a router that stands before the book, with a further delay between the two."""
