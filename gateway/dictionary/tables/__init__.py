"""The dictionaries as TOML, which loader.py reads.

A layout lists tags in FIX's order. `11!` is required, `78[79 80]` is a repeating group with its
count first, and `@Parties` stands for the layout of that component.
"""
