"""The benchmark's rows. Each is a function that takes a BenchHarness and yields results."""
