"""Whole figures, one for each dashboard or plot."""
