"""Rule 7.46E: the data of the Tick Size Pilot Plan's Appendices B and C, from a day's activity."""
