"""What to show, as plain data. `plots` paints a scene with matplotlib, and the stage in a browser.

Begin with `marks` and `scene` in `primitives`, which say what a figure is made of, and then
`panels.condition`.
"""
