import pytest

from drivers.errors import BadInput
from drivers.files.text import read_text

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
JAPANESE = ["はい", "停止", "上", "Fz電極", "ストップ"]
WESTERN = ["5 µV", "éléments", "Größe", "don’t", "café au lait", "“up” – down"]
NOT_READ = [
    b"PK\x03\x04\x14\x00\x00\x00",
    b"\xff\xfea",
    b"\x81 \x8d ",
    b"one zero \x00 in plain text",
    "вверх".encode("cp1251"),
    "été, forêt".encode() + b" \xe9 ",
]


@pytest.mark.parametrize(
    ("encoding", "word"),
    [(encoding, "水 µ") for encoding in UNICODE]
    + [("cp932", word) for word in JAPANESE]
    + [("cp1252", word) for word in WESTERN],
)
def test_every_encoding_and_line_ending_gives_the_same_text(tmp_path, encoding, word):
    (tmp_path / "a").write_bytes(f'name = "{word}"\r\nb\rc\n'.encode(encoding))
    assert read_text(tmp_path / "a") == f'name = "{word}"\nb\nc\n'


def test_an_empty_file_is_empty_text(tmp_path):
    (tmp_path / "a").touch()
    assert read_text(tmp_path / "a") == ""


@pytest.mark.parametrize("content", NOT_READ)
def test_what_is_not_text_is_refused(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(BadInput, match="Save it as plain UTF-8"):
        read_text(tmp_path / "a")


def test_size_is_limited(tmp_path):
    (tmp_path / "a").write_text("12345")
    with pytest.raises(BadInput, match="the limit is"):
        read_text(tmp_path / "a", limit=4)
