"""The settings schema and the shipped venue profiles."""
