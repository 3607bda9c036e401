"""The benchmarks that `make bench` runs. README.md gives the method of each row."""
