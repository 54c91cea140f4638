"""What single words and short texts in a roster mean."""
