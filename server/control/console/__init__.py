"""The views that only the web console needs, and the FIX session of its order ticket."""
