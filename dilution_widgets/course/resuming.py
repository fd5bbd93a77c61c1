"""The one action that brings a lesson to life, up to any cell, when its kernel is new or gone.

JupyterLab and Notebook run the command that such a button names, even in a saved page. Elsewhere
the button does nothing, so the menu's entry is named too. The stage's connection.js has the same.
"""

BUTTON = (
    '<button data-commandlinker-command="notebook:restart-and-run-to-selected">'
    "Run up to here</button>"
)
ACTION = f"press {BUTTON} (Kernel → Restart Kernel and Run up to Selected Cell)"
AT_AN_EXERCISE = f'<p class="dw-resume"><small>After a break, first {ACTION}.</small></p>'
AT_A_DASHBOARD = (
    f'<p class="dw-offline"><b>This is only a picture.</b> To bring it to life in Jupyter, '
    f"{ACTION}.</p>"
)
