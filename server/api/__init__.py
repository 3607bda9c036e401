"""The control API: JSON over HTTP, described at /openapi.json."""
