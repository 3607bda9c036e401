"""The benchmarks that `make bench` runs. performance.md gives the method of each row."""
