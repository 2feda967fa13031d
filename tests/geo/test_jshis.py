"""J-SHIS tables, as they are downloaded and as a spreadsheet saves them again."""

from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest

from quakeline.geo import InputError
from quakeline.geo.reading import jshis

PLACES = np.array([[139.767, 35.681], [139.770, 35.681]])
TABLE = "#\n# DATE = 2022-05-30\n# CODE, JCODE, AVS\n5339461132,15,180.5\n5339461141,9,350\n"
SAVED_AGAIN = {
    "padded comments": TABLE.replace("#\n", "#,,\n").encode(),
    "a title in cp932": ("表層地盤\n\n" + TABLE).encode("cp932"),
    "unicode text": TABLE.replace(",", "\t").encode("utf-16"),
    "decimal commas": TABLE.replace(",", ";").replace(".", ",").encode(),
    "quoted and reordered": b'"AVS","# CODE"\n"180.5","5339461132"\n"350","5339461141"\n',
    "comments removed": TABLE.partition("30\n# ")[2].encode(),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_a_table_that_was_saved_again(tmp_path, form):
    (path := tmp_path / "z.csv").write_bytes(SAVED_AGAIN[form])
    assert {"AVS"} <= set(jshis.list_fields(path)) <= {"AVS", "JCODE"}
    assert jshis.read_at(path, "AVS", PLACES).tolist() == [180.5, 350]


def test_another_table_with_a_code_is_left_to_the_general_reader(tmp_path):
    (path := tmp_path / "z.csv").write_text("code,vs30,WKT\n1,200,POINT(0 0)\n")
    assert jshis.list_fields(path) == []


def test_a_zip_of_several_tables_is_not_guessed_at(tmp_path):
    with ZipFile(path := tmp_path / "z.zip", "w", ZIP_DEFLATED) as archive:
        archive.writestr("MAP/CASE1.csv", TABLE)
        archive.writestr("__MACOSX/MAP/._CASE1.csv", b"\0\5\26\7")
    assert jshis.read_at(path, "AVS", PLACES).tolist() == [180.5, 350]
    with ZipFile(path, "a") as archive:
        archive.writestr("MAP/CASE2.csv", TABLE)
    with pytest.raises(InputError, match=r"several J-SHIS tables: CASE1\.csv, CASE2\.csv"):
        jshis.list_fields(path)
