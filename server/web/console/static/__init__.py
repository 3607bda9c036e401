"""The pages, as the browser gets them."""
