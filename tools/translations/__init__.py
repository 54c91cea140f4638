"""Keeps the gettext catalogues in step with the code. See docs/translating.md."""
