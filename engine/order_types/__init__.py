"""Rule 7.31E: the order types. To add one, subclass OrderTypeRules and list it in catalog.py."""
