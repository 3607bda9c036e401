"""The results of scenarios and of certification, as JUnit XML, JSON and one HTML page."""
