"""The staff pages. Each calls the code that the API calls."""
