"""Run lessons and store their outputs, in the form that GitHub shows and nbval compares.

python tools/refresh_lessons.py [NOTEBOOK ...]
"""

import base64
import io
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

from dilution_widgets.course.resuming import AT_A_DASHBOARD

WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"},
    "language_info": {"name": "python"},
}


def with_fewer_colours(png: str) -> str:
    image, buffer = Image.open(io.BytesIO(base64.b64decode(png))), io.BytesIO()
    smaller = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=3)
    smaller.save(buffer, "png", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode()


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False)
    client.coalesce_streams = True
    client.execute()
    notebook.metadata = METADATA
    opening = next((cell for cell in notebook.cells if cell.cell_type == "code"), None)
    for cell in (each for each in notebook.cells if each.cell_type == "code"):
        # A sandbox leaves an empty output, for the design that a student will find.
        cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
        for output in cell.outputs:
            # Without its kernel a widget is an error message. The picture after it stays.
            data = output.get("data", {})
            # A lesson's own words say how to run its first cell.
            if data.pop(WIDGET, None) and cell is not opening:
                data["text/html"] = AT_A_DASHBOARD
            if "dw-fallback" in data.get("text/html", ""):
                del data["text/html"]
            elif "image/png" in data:
                data["image/png"] = with_fewer_colours(data["image/png"])
    nbformat.write(notebook, path)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    lessons = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
    for lesson in map(Path, sys.argv[1:] or lessons):
        refresh(lesson)
