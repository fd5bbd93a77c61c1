"""Which notebooks of a folder make up its course, and which files go with them."""

import re

import pytest

from dilution_widgets.course.belongings import files_of
from dilution_widgets.course.contents import LESSONS, TITLE, read_course
from tests.course.folders import code, write


def test_one_notebook_needs_no_set_up(tmp_path):
    files = {"prix d'été.ipynb": ["Welcome", "## Options\nText"], ".hidden.ipynb": []}
    course = read_course(write(tmp_path, files))
    assert (course.title, course.notebooks) == ("Options", ("prix d'été.ipynb",))


def test_with_no_listing_a_folder_that_has_ours_has_no_other_lesson(tmp_path):
    course = read_course(write(tmp_path, {LESSONS[3]: [], "answers.ipynb": [], LESSONS[1]: []}))
    assert (course.title, course.notebooks) == (TITLE, (LESSONS[1], LESSONS[3]))
    assert course.leaves_out(f"./{LESSONS[2]}")
    assert not course.leaves_out(LESSONS[1])


def test_the_listing_that_an_error_suggests_works(tmp_path):
    write(tmp_path, {"b.ipynb": [], "λ.ipynb": []})
    with pytest.raises(ValueError, match="several notebooks") as caught:
        read_course(tmp_path)
    write(tmp_path, {"course.toml": str(caught.value).partition("\n\n")[2]})
    assert read_course(tmp_path).notebooks == ("b.ipynb", "λ.ipynb")


def test_a_listing_gives_the_title_and_the_order_as_notepad_saves_it(tmp_path):
    listing = f'\ufefftitle = "Prix"\r\nlessons = ["z", "./{LESSONS[2]}", "a.ipynb"]\r\n'
    names = ("z.ipynb", LESSONS[2], "a.ipynb")
    course = read_course(write(tmp_path, {"course.toml": listing, **{n: [] for n in names}}))
    assert (course.title, course.notebooks) == ("Prix", names)


@pytest.mark.parametrize(
    ("listing", "words"),
    [
        ("lessons = [“a.ipynb”]", "straight quotes"),
        ('lesons = ["a.ipynb"]', "sets lesons"),
        ('lessons = "a.ipynb"', "must be a list"),
        ('title = "A"', "lists no lessons"),
        ('title = 1\nlessons = ["a"]', "title must be in quotes"),
        ('lessons = ["b.ipynb"]', "b.ipynb, which is not in that folder"),
        (f'lessons = ["{LESSONS[1]}"]', "dilution-widgets copy"),
        ('lessons = ["../a.ipynb"]', "must lie beside"),
        ('lessons = ["a"]\ninclude = ["*.csv"]', "include *.csv matches no file"),
        ('lessons = ["a"]\ninclude = ["../a.ipynb"]', "outside the lessons' folder"),
    ],
)
def test_a_faulty_listing_is_told_what_to_mend(tmp_path, listing, words):
    write(tmp_path, {"mine/a.ipynb": [], "a.ipynb": [], "mine/course.toml": listing})
    with pytest.raises(ValueError, match=re.escape(words)):
        files_of(read_course(tmp_path / "mine"))


FOLDER = {
    "course.toml": 'lessons = ["week.ipynb"]',
    "markers.py": "import tools.prices\nopen('table.txt')",
    "tools/__init__.py": "",
    "tools/prices.py": "from . import units\nPath(__file__).with_name('rates.json')",
    "tools/units.py": "",
    "tools/rates.json": "",
    "tools/marking_scheme.py": "",
    "table.txt": "",
    "data/2024.csv": "",
    "data/read me.txt": "",
    "data/worked.ipynb": [],
    "marks/ann.txt": "",
    "marks.csv": "",
    ".env": "",
    "answers.ipynb": [],
    "extra.ipynb": ['<img src="data/read%20me.txt">'],
    LESSONS[1]: [],
}
MARKERS = "markers.py|table.txt|tools/__init__.py|tools/prices.py|tools/units.py|tools/rates.json"


@pytest.mark.parametrize(
    ("cell", "needs"),
    [
        (code("%matplotlib inline\nfrom markers import BOUND"), MARKERS),
        (code("%run markers.py"), MARKERS),
        (code("%%time\nread('./data/2024.csv')"), "data/2024.csv"),
        (code("read(f'data/20{year}.csv')"), "data/2024.csv"),
        (code("read(f'{folder}/2024.csv')"), "data/2024.csv"),
        (code("Path.cwd() / 'data'"), "data/2024.csv|data/read me.txt"),
        (code("glob('./*.csv'), f'{folder}/{name}.txt'"), ""),
        (code("glob('data/*.csv')"), "data/2024.csv"),
        (code("os.path.join('data', '2024.csv')"), "data/2024.csv"),
        (code("Path('data') / name"), "data/2024.csv|data/read me.txt"),
        (code("frame['marks'], f'{name}.csv', '*.csv', Path('.'), '/', '.env'  # table.txt"), ""),
        (code("open('answers.ipynb'), open('../private.txt'), open('alias.txt')"), ""),
        (code("def broken(:"), ""),
        ("[More](extra.ipynb#top)", "extra.ipynb|data/read me.txt"),
        (f"[Ours]({LESSONS[1]}) [web](https://example.org/table.txt) [gone](gone.ipynb)", ""),
        ("<!-- [a](answers.ipynb) --> \n\n`[a](answers.ipynb)`\n\n[a]: answers.ipynb", ""),
        ('<p hidden><a href="answers.ipynb">a</a></p>', ""),
    ],
)
def test_only_what_a_lesson_needs_goes_with_it(tmp_path, cell, needs):
    home = write(tmp_path / "mine", {**FOLDER, "week.ipynb": [cell], "../private.txt": ""})
    (home / "alias.txt").symlink_to(tmp_path / "private.txt")
    expected = {"week.ipynb", "course.toml", *filter(None, needs.split("|"))}
    assert sorted(files_of(read_course(home))) == sorted(expected)


def test_including_a_folder_takes_no_notebook_in_it(tmp_path):
    listing = 'lessons = ["answers"]\ninclude = ["data"]'
    course = read_course(write(tmp_path, {**FOLDER, "course.toml": listing}))
    assert course.included() == ["data/2024.csv", "data/read me.txt"]
