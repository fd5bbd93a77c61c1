"""The parts that figures share: the condition, gauges, progress, a view, a table of labels."""
