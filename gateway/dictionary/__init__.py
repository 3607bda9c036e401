"""What FIX 4.2, FIX 4.4 and Pillar allow in a message, and the check of a message against that."""
