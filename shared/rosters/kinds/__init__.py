"""The kinds of list that the reader takes. Each says what a row becomes."""
