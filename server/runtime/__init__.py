"""The live driver: runs the exchange on uvloop, with sockets and a precise timer."""
