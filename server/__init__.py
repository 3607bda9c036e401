"""Puts the engine, gateway and feeds together, and drives them live or in virtual time."""
