"""Inquiries (Form 4), disclosure by consent, and answers (Form 5)."""
