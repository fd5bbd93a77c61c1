"""The picture that stands in for a dashboard until it is drawn, or when its kernel is gone.

In a notebook that it trusts, JupyterLab prefers a dead widget to any picture in the same output.
So the picture is an output of its own, which the stage hides once it has drawn.
"""

from html import escape

from ..course.resuming import AT_A_DASHBOARD

_DEAD_WIDGET = (
    ".jp-OutputArea-child:has(> .jupyter-widgets, > * > .jupyter-widgets)"
    ":not(:has(.dw-dashboard)):has(+ * > .jp-OutputArea-output > .dw-fallback)"
)
"""The output before the picture, when all that it can say is "model not found"."""


def fallback_html(name: str, png: str, alt: str) -> str:
    """`name` tells this dashboard's picture from others, and `png` is in base 64."""
    return (
        f'<div class="dw-fallback dw-fallback-{name}">{AT_A_DASHBOARD}'
        f'<img src="data:image/png;base64,{png}" alt="{escape(alt)}">'
        f"<style>{_DEAD_WIDGET} {{ display: none; }}</style></div>"
    )


def waiting_html(name: str) -> str:
    """What a live dashboard shows until its stage has drawn. It needs no script of ours."""
    return (
        "Loading the live figure… <b>If it does not appear, save the notebook and reload the page. "
        "If that fails, restart Jupyter, which must have anywidget installed.</b>"
        f"<style>.dw-fallback-{name} > .dw-offline {{ display: none; }}</style>"
    )


def hiding_css(name: str) -> str:
    """Outputs nest, as within `interact`. Only the innermost, which is the picture's, is hidden."""
    own = f".dw-fallback-{name}"
    output = f".jp-OutputArea-child:has(> .jp-OutputArea-output > {own})"
    return f"{own}, {output} {{ display: none !important; }}"
