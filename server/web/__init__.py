"""What is served over HTTP: the control API and the console."""
