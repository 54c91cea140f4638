"""Searching the shared area, in PostgreSQL or in OpenSearch."""
