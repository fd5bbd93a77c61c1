"""The words of a figure: its verdict, its story, and the names of its axes and labels."""
