"""Bodies, accounts, sign-in and incidents."""
