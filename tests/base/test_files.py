from pathlib import Path

import pytest

from windbn.base.errors import FileError
from windbn.base.files import decoded, write_text

PATH = Path("model")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert decoded(PATH, "top: générateur\r\n".encode(encoding)) == "top: générateur\n"


@pytest.mark.parametrize(
    ("declared", "used", "word"),
    [("koi8-r", "koi8-r", "генератор"), ("koi8-r", "utf-8", "генератор"), ("unheard-of", "cp1252", "é")],
)
def test_what_xml_declares(declared, used, word):
    text = f'<?xml version="1.0" encoding="{declared}"?><a>{word}</a>'
    assert decoded(PATH, text.encode(used)) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é\n".encode() + "é".encode("cp1252"), "line 2: the file mixes UTF-8"),
        ("a\nb\nгенератор".encode("cp1251"), "line 3: the file is in a code page"),
    ],
)
def test_bytes_that_would_be_garbled(data, message):
    with pytest.raises(FileError, match=message):
        decoded(PATH, data)


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    def parts():
        yield "new"
        raise OSError(0, "the disk is full")

    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(FileError, match="the disk is full"):
        write_text(path, parts())
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]
