"""What every figure is made of: marks in panels, their scales and layout, and tweening."""
