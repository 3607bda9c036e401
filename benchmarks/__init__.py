"""The benchmarks that `make bench` runs. docs/performance.md gives the method of each row."""
