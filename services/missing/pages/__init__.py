"""The staff's pages. Each calls the routes of the API."""
