"""The nginx that stands on the internet's side."""
