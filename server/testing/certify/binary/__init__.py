"""What certification does otherwise for a client of the binary gateway."""
