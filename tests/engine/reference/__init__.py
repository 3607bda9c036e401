"""A slow book, written from the rule sheet and docs/fidelity.md, to compare the engine with.

It keeps one plain list of orders, sorts it whenever it needs a ranking, and prices every order
again after every command. It takes only commands, events and value types from the engine.
"""
