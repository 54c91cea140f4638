"""The staff's work on reports: taking them, looking at candidates, striking off, and calling back."""
