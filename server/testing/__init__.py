"""Testing a client: scenarios, certification, and the reports of both."""
