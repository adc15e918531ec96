"""The validation cases: how each is solved, what it is compared with, and their one report."""
