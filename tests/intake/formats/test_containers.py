"""Stray files and Markdown around the data."""

import pytest

import castplan
from castplan.errors import InputError
from tests.intake.formats.test_tables import CLEAN, zipped
from tests.support.shortcuts import contents, read, warned

STRAYS = {
    "desktop.ini": "[.ShellClassInfo]",
    "~$book.xlsx": b"\x05owner\0\0",
    "README": "Exported in May",
    "Read me first.txt": "id,status\nz,positive",
    "notes.md": "# Notes",
    "guide.docx": zipped({"word/document.xml": ""}),
}


@pytest.mark.parametrize(
    "pack", [dict, lambda files: {"all.zip": zipped(files)}], ids=["loose", "zip"]
)
def test_stray_files_are_skipped_and_named(pack):
    network = read(pack(CLEAN | STRAYS))

    assert contents(network) == contents(read(CLEAN))
    assert warned(network, "not data files", *STRAYS)


def test_a_folder_may_hold_strays_and_other_folders(tmp_path):
    for name, content in (CLEAN | {"README.txt": "Hello", ".hidden": "x"}).items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    (tmp_path / "old").mkdir()

    network = castplan.read_network(tmp_path)

    assert contents(network) == contents(read(CLEAN))
    assert warned(network, "Folders", "old/")


@pytest.mark.parametrize("name", ["manifest.csv", "licence holders.ods", "readme_people.dta"])
def test_a_data_file_is_no_stray_whatever_it_is_called(name):
    files = {name: CLEAN["people.csv"], "contacts.csv": CLEAN["contacts.csv"]}

    assert contents(read(files)) == contents(read(CLEAN))


def test_a_stray_on_its_own_is_refused_for_what_it_is():
    with pytest.raises(InputError, match="Word document"):
        read({"guide.docx": STRAYS["guide.docx"]})


def pipe_table(text):
    header, *rows = (f"| {line.replace(',', ' | ')} |" for line in text.splitlines())
    return "\n".join([header, "|---|:---:|---|", *rows])


@pytest.mark.parametrize(
    "paste",
    [
        "```csv\n{}```\n".format,
        "Here it is:\n\n~~~\n{}~~~\nAnything else?".format,
        "{}```".format,
        "```\n{}".format,
        lambda text: f"```csv,,\n{text}```,,\n".replace("\n", "\r\n"),
        pipe_table,
    ],
)
def test_markdown_around_a_table_is_not_data(paste):
    assert contents(read({name: paste(text) for name, text in CLEAN.items()})) == contents(
        read(CLEAN)
    )


def test_each_fenced_block_is_a_file_and_rows_keep_their_numbers():
    both = "".join(f"{name}:\n```\n{text}```\n" for name, text in CLEAN.items())

    assert contents(read({"pasted.md": both})) == contents(read(CLEAN))
    with pytest.raises(InputError, match="row 4"):
        read(CLEAN | {"more": "Also:\n```\nsource,target,probability\nzoé,7,high\n```"})


@pytest.mark.parametrize("separator", ",;\t")
def test_a_table_that_is_too_wide_is_refused_for_its_width(separator):
    header = separator.join(["id", "status", *(f"q {n}" for n in range(1_999))])

    with pytest.raises(InputError, match="more than 2,000 columns"):
        read({"wide.csv": f"{header}\n{separator.join('x' * 2_001)}"})
