"""The console's HTML, CSS and JavaScript, which are served as they are."""
