"""`certify --feeds`: leads an XDP feed handler through a scripted day, and grades its book."""
