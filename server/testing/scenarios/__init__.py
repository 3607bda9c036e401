"""Scripted sessions, and the driver that runs the exchange in virtual time."""
