"""Texts are written once, in English, and translated by the gettext catalogues in `locales/`."""
