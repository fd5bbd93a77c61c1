"""A measure or a line that is changed by hand: drafts, projection on the constraints, bounds."""
