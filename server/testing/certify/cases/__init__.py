"""The shipped cases, one file for each group. They run in the order of their names."""
