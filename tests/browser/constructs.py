"""What a lecturer may write in a cell. Each entry is one cell, and is right in JupyterLab."""

PICTURES = ["a.png", "c(1).png", "with space.png", "figures/deep.png"]
OTHER_FILES = ["slides.pdf", "data & notes.txt"]

TEXT = [
    "My week\n===\n\nA subheading\n---",
    # Formulas.
    r"$$\Bigl( \sum_i x_i \Bigr)^2 + \sqrt{1 + x^2} + \lim_{t \to 0} f(t)$$ and $\int g \, d\mu$.",
    "$$\\begin{aligned} a &= b \\\\ c &= d \\end{aligned}$$",
    "\\begin{eqnarray} a &=& b \\\\ c &<& d \\end{eqnarray}",
    "\\begin{gather}\na = b \\\\\nc = d\n\\end{gather}",
    "\\begin{align*}\nx_1 &= y_1 \\\\\n- x_2 &= y_2\n\\end{align*}",
    r"$$f = \begin{cases} 1 & \text{if $x \ge 1$} \\ 0 & \text{otherwise} \end{cases}$$",
    r"Inline, $1 \text{ if $x \ge 1$ and $y$}$ too.",
    r"$$e = mc^2 \tag{7} \label{energy}$$ By $\eqref{energy}$, or \eqref{energy}.",
    r"$$\boldsymbol\mu \in \operatorname*{argmax}_{x} \mathbb R, \mathcal{M}, \mathrm{E}$$",
    r"$\newcommand{\E}{\mathrm{E}} \DeclareMathOperator{\supp}{supp}$ Macros last.",
    r"$\E Y$ on $\supp \mu$, and $\require{cancel} \cancel{x} \color{red}{y} \coloneq \ce{H2O}$",
    r"Brackets: \\(a_1 * b_1 * c\\) and \\[a_2 < b_2\\] but not \(this\).",
    r"$\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}$, $\{x : x > 0\}$, $f'(x)$, $ x $, 2$x$3",
    "$$a % a comment\n+ b$$",
    "### The measure $\\mu_1$, and 95% of it",
    # Formulas against Markdown.
    "| size | bound |\n| --- | ---: |\n| $|x| + |y|$ | $\\|\\mu\\|$ |\n| a \\| b | `c` |",
    "The gain is\n$$\na\n- b\n$$\nand no list.",
    '<div class="alert alert-info">\nHere $x_i$ and $y_i$, but *no* emphasis.\n</div>',
    "<details><summary>Hint on $x_i$</summary>\nTake $x_i < y_i$.\n</details>",
    "> $$\n> a > b\n> $$\n\n1. $$x$$\n2. $a*b$ and $c*d$, *$e$*, **$f$.** and_$g$_",
    "% of the mice\n\nIt costs \\\\$30, or \\\\$40.",
    "Only $5 here.\n\nAnd $6 there, with @@0@@ and $x$.",
    "`$a$` and ``$`b`$`` and $c$\n\n```python\nprice = '$5 or $6'\n```\n\n    $indented$",
    "~~~\n$tilde$\n\nfence\n~~~",
    # Markdown, and what other dialects would make of it.
    "~~gone~~ ~also~ H~2~O x^2^ :smile: (c) -- --- ... \"quoted\" 'too' &copy; &amp; a < b",
    "- [ ] to do\n- [x] done\n\n3) three\n4) four\n\n* a\n\n  b\n* c\n    - d",
    "line one  \nline two\\\nline three\nline four\n\n***\n\n#no heading",
    "www.example.org, https://example.org/a_b_c. and <https://example.org> or me@example.org",
    "(label)=\n\n{note}`role` {{name}}\n\n:::{note}\ncolons\n:::\n\n+++\n\nTerm\n: meaning",
    "---\ntitle: no front matter\n---\n\nA note[^1].\n\n[^1]: is no footnote",
    "> [!NOTE]\n> Quoted.",
    "Text first\n| a | b |\n|:-:|---|\n| 1 |\n| 1 | 2 | 3 |\nstill a row",
    "- An item\n| a | b |\n|---|---|\n| 1 | 2 |\n\n1. One\n> quoted",
    '1. Last item\n<details><summary>More</summary>\n\nSee:https://example.org, "www.example.org"',
    '- An item\n<img src="a.png">\n\n1. One\n   - two\n<b>Bold</b> after\n\n- a\nb\n===',
    "one_page.py and a.io are no links, but (https://example.org/a) is. [No](javascript:alert)",
    # HTML.
    "<style>p { display: none }</style><script>document.body.remove()</script>\n\nStill here.",
    '<font color="red">red</font> <kbd>Ctrl</kbd> <u>u</u> x<sub>1</sub> <odd>tag</odd><!-- no -->',
    "<div><b>Never closed",
    "</div></div>Closed too often.",
    '<a id="spot"></a><span onclick="alert(1)">Spot</span> <iframe src="slides.pdf"></iframe>',
    "<table><tr><th>a<td colspan=2>$b$</table>",
    # Pictures and links.
    "<center><img src=\"a.png\"></center>\n<img src='a.png' width=10> <IMG SRC=a.png>",
    "![one][ref] ![two](c(1).png) ![three](<with space.png> 'title')\n\n[ref]: figures/deep.png",
    "![four](./with%20space.png) ![five](attachment:pasted.png) [![six](a.png)](slides.pdf#page=2)",
    "<a href=\"slides.pdf\">Slides</a> <a href='my week.ipynb'>Mine</a> [n](data%20&%20notes.txt)",
    "[Up](#A-subheading), [spot](#spot), [there](my%20week.ipynb#Its-end), [me][]\n\n[me]: a.png",
]

CODE = [
    "from IPython.display import *\nprint('a < b costs $5 or $6')\nprint('\\x1b[31mred\\x1b[0m')",
    "Markdown(r'**Bold** $|x_i|$ ![seven](a.png)')",
    "display(Math(r'\\frac{a}{b}'), Latex(r'If $a < b$'), HTML('<i>$x$</i> <img src=\"a.png\">'))",
    "display('old', display_id='it')\nupdate_display('new', display_id='it')\nImage('a.png')",
    "print('gone')\nclear_output()\nprint('1%\\r99%')\nFileLink('slides.pdf')",
    'SVG(\'<svg width="33" height="9"><rect width="9" height="9"/></svg>\')',
    "HTML('<fieldset @odd=1>$a$<fieldset>&amp;lt; $b<br>c$</fieldset></fieldset></div>')",
    "def f():\n    'Its help.'\n%pdoc f",
    "import ipywidgets\nout = ipywidgets.Output()\nwith out:\n    print('within')\nout",
    "_ = ipywidgets.interact(lambda n: print('twice', 2 * n), n=(0, 10))",
]
