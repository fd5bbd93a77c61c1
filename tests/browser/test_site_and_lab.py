"""One page of all the constructs, shown by real JupyterLab and by the site."""

import base64
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from dilution_widgets.cli import main
from dilution_widgets.course.contents import LESSONS
from tests.browser.constructs import CODE, OTHER_FILES, PICTURES, TEXT
from tests.browser.lab import PATIENCE

SEEN = r"""
/** What a reader gets: words, the elements that shape them, formulas, pictures and links. */
function seen(roots) {
  const SHAPES = { S: "DEL", DIV: "", SPAN: "", TBODY: "", THEAD: "", LABEL: "" };
  const LAYOUT = "mfrac, msqrt, mtr, mlabeledtr, munder, msub, msup, msubsup, menclose, merror";
  const links = [];
  function read(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data;
    if (node.nodeType !== Node.ELEMENT_NODE) return "";
    if (node.matches(".jp-InternalAnchorLink, .dw-buttons-above, .dw-advice, style")) return "";
    if (node.matches("mjx-container")) {
      const math = node.querySelector("mjx-assistive-mml math");
      const layout = [...math.querySelectorAll(LAYOUT)].map((each) => each.localName);
      // MathJax 3 and 4 give a norm's bars different code points.
      const signs = math.textContent.replace(/[\s\u2061-\u2064]/g, "").replaceAll("∥", "‖");
      return ` [${node.hasAttribute("display") ? "display" : "inline"} ${signs} ${layout}] `;
    }
    if (node.matches("pre")) return ` <pre> ${node.textContent.trim().replaceAll("\n", "⏎")} `;
    if (node.matches("img")) return ` <img ${node.naturalWidth}> `;
    if (node.matches("input")) return ` <input ${node.checked}> `;
    if (node.matches("a[href]")) links.push(node.getAttribute("href"));
    const inside = [...node.childNodes].map(read).join("");
    const shape = SHAPES[node.tagName] ?? node.tagName;
    const detail = ["start", "color", "colspan"].map((name) => node.getAttribute(name) ?? "");
    return shape ? ` <${shape}${detail.join("")}> ${inside} </> ` : inside;
  }
  return { shown: roots.map(read).join(" ").replace(/\s+/g, " ").trim(), links };
}
"""
ON_THE_SITE = f"""() => {{ {SEEN}
  return [...document.querySelectorAll(".dw-cell")].map((cell) =>
    seen(cell.matches(".dw-code") ? [...cell.querySelectorAll(".dw-output")] : [cell]));
}}"""
IN_THE_LAB = f"""async () => {{ {SEEN}
  const notebook = jupyterapp.shell.currentWidget.content, found = [];
  const typesetter = notebook.rendermime.latexTypesetter;
  async function until(holds) {{
    for (const deadline = Date.now() + {PATIENCE}; !holds(); ) {{
      if (Date.now() > deadline) throw new Error(`Cell ${{found.length + 1}} is not shown.`);
      await new Promise(requestAnimationFrame);
    }}
  }}
  const isLoaded = (image) => image.complete && /^(data:|http|\\/)/.test(image.getAttribute("src"));
  for (const [index, {{ node }}] of notebook.widgets.entries()) {{
    const shown = () => [...node.querySelectorAll(".jp-RenderedMarkdown, .jp-OutputArea-output")]
      .filter((each) => !each.parentNode.closest(".jp-OutputArea-output"));
    await notebook.scrollToItem(index);
    await until(() => shown().length && shown().every((each) => each.childNodes.length));
    await typesetter.typeset(document.createElement("p")); // it takes its turn after the cells
    await until(() => [...node.querySelectorAll("img[src]")].every(isLoaded));
    found.push(seen(shown()));
  }}
  return found;
}}"""


def target(address):
    """A link's file, whether it is named as Jupyter serves it or as the site does."""
    parts = urlsplit(address)
    if parts.hostname not in (None, "127.0.0.1"):
        return address
    return Path(unquote(parts.path)).stem, unquote(parts.fragment)


@pytest.fixture
def lessons(tmp_path, server):
    """The constructs' files, both in a folder of lessons and where JupyterLab serves its own."""
    folder = tmp_path / "lessons"
    (folder / "figures").mkdir(parents=True)
    for width, name in enumerate(PICTURES, 20):
        Image.new("RGB", (width, 9)).save(folder / name)
    for name in OTHER_FILES:
        (folder / name).write_text(name)
    mine = new_notebook(cells=[new_markdown_cell("# Mine\n\n## Its end")])
    nbformat.write(mine, folder / "my week.ipynb")
    files = [each.relative_to(folder) for each in folder.rglob("*.*")]
    shutil.copytree(folder, server.folder, dirs_exist_ok=True)
    yield folder
    for name in files:
        (server.folder / name).unlink()
    (server.folder / "figures").rmdir()


def test_the_site_shows_what_jupyterlab_shows(lessons, tmp_path, lab, browser, capsys):
    pasted = {
        "pasted.png": {"image/png": base64.b64encode((lessons / PICTURES[1]).read_bytes()).decode()}
    }
    cells = [new_markdown_cell(text, attachments=pasted) for text in TEXT]
    cells += map(new_code_cell, CODE)
    nbformat.write(new_notebook(cells=cells), lessons / LESSONS[0])
    main(["site", str(tmp_path / "site"), "--lessons", str(lessons)])
    said = capsys.readouterr().out
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "site" / LESSONS[0]).with_suffix(".html").as_uri())
    site, title = page.evaluate(ON_THE_SITE), page.title()
    page.close()

    notebook = lab("")
    # JupyterLab typesets cells in any order, so a macro may otherwise be used before it is defined.
    notebook.page.evaluate(
        """async (textContent) => {
            const { latexTypesetter } = jupyterapp.shell.currentWidget.content.rendermime;
            const line = Object.assign(document.createElement("p"), { textContent });
            await latexTypesetter.typeset(document.body.appendChild(line));
            line.remove();
        }""",
        next(text for text in TEXT if r"\newcommand{\E}" in text),
    )
    notebook.page.evaluate(
        """cells => {
            const shared = jupyterapp.shell.currentWidget.model.sharedModel;
            const old = shared.cells.length;
            shared.insertCells(0, cells);
            shared.deleteCellRange(cells.length, cells.length + old);
        }""",
        cells,
    )
    notebook.command("notebook:run-all-cells")
    notebook.page.get_by_text("twice 10").wait_for(state="attached")
    jupyter = notebook.page.evaluate(IN_THE_LAB)

    assert title.startswith("My week")
    assert "[display a=bc=d mtr,mtr]" in jupyter[4]["shown"]  # so the reading sees the layout
    differences = {}
    for cell, ours, theirs in zip(cells[:-1], site, jupyter, strict=False):
        for each in (ours, theirs):
            each["links"] = list(map(target, each["links"]))
        if ours != theirs:
            differences[cell.source] = ours, theirs
    assert not differences
    assert len(site) == len(jupyter) == len(cells)
    assert "twice 10" in site[-1]["shown"] and "n: 5" in site[-1]["shown"]  # the slider, in words
    warned = [line.split(", ")[1] for line in said.splitlines() if "WARNING" in line]
    assert warned == [f"cell {len(cells) - 1}", f"cell {len(cells)}"]  # the two widgets
    for name in (*PICTURES, *OTHER_FILES):
        assert (tmp_path / "site/notebooks" / name).is_file()
