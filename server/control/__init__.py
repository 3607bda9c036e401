"""What an operator can do and see. The control API and scenarios both go through here."""
