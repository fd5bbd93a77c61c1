"""Whole masses: rounding, exchanges and outer approximation."""
