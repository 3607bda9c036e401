"""What FIX 4.2 and 4.4 allow in a message, and the check of a message against that."""
