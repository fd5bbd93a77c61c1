"""What happened, with no picture: the frames of a descent, the race, and a user's own method."""
