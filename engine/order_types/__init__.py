"""Rule 7.31E: the order types. To add one, describe it as a Kind and list it in catalog.py."""
