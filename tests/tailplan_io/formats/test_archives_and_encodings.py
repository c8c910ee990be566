"""Reading text that is compressed, in a legacy encoding, or laid out with spaces."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from folders import CASES
from tailplan_io import read_history
from tailplan_io.formats import archives
from tailplan_io.formats.encodings import decode

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TABLE = b"day,demand\nMon,12\nTue,15\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        path = tmp_path / "f.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_history(path, *args, **options)

    return read


def zipped(content, *others):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "export/a.csv", "__MACOSX/export/._a.csv", "readme.txt", *others:
            archive.writestr(name, content if name == "export/a.csv" else "other")
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("demand.csv.gz", "demand", [12, 15]),
        ("enc_sjis.csv", "需要", [12, 15, 19]),
        ("enc_cp1251.csv", "спрос", [12, 15, 19]),
        ("spaces.txt", "demand", [120, 150, 190]),
    ],
)
def test_cases(name, column, values):
    assert read_history(CASES / name, column).values.tolist() == values


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_files(read, pack, monkeypatch):
    for content in TABLE, (CASES / "strict.xlsx").read_bytes():
        assert read(pack(content), "demand").values.tolist() == [12, 15]
    with pytest.raises(ValueError, match="damaged"):
        read(pack(TABLE)[:-9])
    monkeypatch.setattr(archives, "MAX_BYTES", 10**6)
    with pytest.raises(ValueError, match="1 MB once unpacked"):
        read(pack(b"1\n" * 500_001))


def test_archives_that_are_not_one_table(read):
    with pytest.raises(ValueError, match=r"holds 'export/a\.csv', 'b\.csv'"):
        read(zipped(TABLE, "b.csv"))
    with pytest.raises(ValueError, match="archive to unpack"):
        read(gzip.compress(tarfile.TarInfo("a.csv").tobuf() + TABLE))


def test_a_very_long_line_is_refused(read):
    with pytest.raises(ValueError, match="limit for one line"):
        read(b"n\n" + b"1" * 2_000_001)
    assert read(b"n\r" + b"1" + b" " * 1_500_000 + b"\r2" + b" " * 1_500_000).rows == 2


@pytest.mark.parametrize(
    ("encoding", "header", "item"),
    [
        ("shift_jis", "販売数", "パン"),
        ("euc_jp", "販売数", "パン"),
        ("gbk", "需求", "面包"),
        ("big5", "需求", "麵包"),
        ("euc_kr", "수요", "빵"),
        ("cp1250", "Ilość", "Bułka"),
        ("iso8859_2", "Ilość", "Pączek"),
        ("cp1251", "Спрос", "Хлеб"),
        ("koi8_r", "Спрос", "Хлеб"),
        ("iso8859_5", "Спрос", "Хлеб"),
        ("cp1253", "Ζήτηση", "Ψωμί"),
        ("cp1254", "Satış", "Poğaça"),
        ("mac_roman", "Quantité", "Crème"),
        ("cp850", "Stück", "Brötchen"),
    ],
)
def test_the_names_asked_for_settle_the_encoding(read, encoding, header, item):
    text = f"item,{header}\n{item},12\nother,9\n{item},15\n"
    assert read(text.encode(encoding), header.lower()).values.tolist() == [12, 9, 15]
    plain = text.replace(header, "n").encode(encoding)
    assert read(plain, "n", where={"item": item}).values.tolist() == [12, 15]
    assert decode(text.encode(encoding), encoding)[0] == text


@pytest.mark.parametrize(
    ("encoding", "name", "items"),
    [
        ("cp1250", "Windows-1250", "Chleb żytni,Bułka,Pączek,Masło,Śmietana,Jabłko"),
        ("cp1254", "Windows-1254", "Poğaça,Açma,Börek,Fıstık,Şeker,Yoğurt,Kaşar"),
        ("cp1251", "Windows-1251", "Хлеб,Молоко,Сыр,Масло"),
        ("koi8_r", "KOI8-R", "Хлеб,Молоко,Сыр,Масло"),
        ("shift_jis", "Shift JIS", "食パン,牛乳,おにぎり,弁当"),
        ("gbk", "GB18030", "面包,牛奶,鸡蛋,苹果,大米"),
        ("euc_kr", "EUC-KR", "식빵,우유,계란,사과,김치"),
        ("cp1252", "Windows-1252", "Crème brûlée,Piña,Smørrebrød,Tiramisù,São João,L’Oréal"),
        ("cp1252", "Windows-1252", "1m³,2m³,3m³,4m³,5m³,6m³,£5,20°C"),
        ("cp1252", "Windows-1252", "Þorskur,Ýsa,Rúgbrauð,Smjör,Súkkulaði,Blóðmör"),
    ],
)
def test_item_names_come_out_right(read, encoding, name, items):
    text = "item,n\n" + "".join(f"{item},5\n" for item in items.split(",")) * 3
    assert decode(text.encode(encoding)) == (text, name)
    assert dict(read(text.encode(encoding), "n").notes)["Format"].endswith(name)


def test_errors_about_encodings(read):
    content = "shop,n\nA,1\nCafé,2\n".encode("cp1252")
    for encoding in "klingon", "hex", 1252, "":
        with pytest.raises(ValueError, match="encoding must name"):
            read(content, encoding=encoding)
    with pytest.raises(ValueError, match=r"f\.csv, line 3: the bytes do not fit"):
        read(content, encoding="utf-8")
    with pytest.raises(ValueError, match="marked as UTF-8"):
        read("\ufeffn\n1\n", encoding="cp1252")
    with pytest.raises(ValueError, match=r"no column 'спрос'.*Windows-1252.*encoding="):
        read(content, "спрос")
    with pytest.raises(ValueError, match="no column") as error:
        read(TABLE, "спрос")
    assert "encoding" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "column", "values"),
    [
        ("day demand\nMon 12\nTue 15\n", None, [12, 15]),
        ("day demand\nMon 12,5\nTue 15,5\n", None, [12.5, 15.5]),
        (" day  demand\n   1     120\n   2      95\n", "demand", [120, 95]),
        ('item n\n"Rye loaf" 12\nBun 15\n', "n", [12, 15]),
        ("Daily demand\n\nday demand\n2024-01-01 12\n2024-01-02 15\n", "demand", [12, 15]),
        (
            "item      units sold\n----      -----\nRye loaf  1 234\nBun       15\n",
            None,
            [1234, 15],
        ),
        ("day  rain  n\nMon  4     12\nTue        15\nWed  1     19\n", "n", [12, 15, 19]),
        ("demand\n1 120\n2 150\n3 190\n", None, [1120, 2150, 3190]),
        ("units sold\n1 120\n2 150\n3 190\n", "units sold", [1120, 2150, 3190]),
        ("units sold\n1 234\n987\n1 050\n", None, [1234, 987, 1050]),
        ("net sales\n12 EUR\n15 EUR\n", None, [12, 15]),
        ("item name,units sold\nRye loaf,12\nBun 2,15\n", None, [12, 15]),
    ],
)
def test_spaces(read, text, column, values):
    assert read(text, column).values.tolist() == values


def test_spaces_that_could_be_read_in_two_ways(read):
    with pytest.raises(ValueError, match="'day', 'demand'"):
        read_history(CASES / "spaces.txt")
    with pytest.warns(UserWarning, match="one number.*column='units sold'.*column='sold'"):
        assert read("units sold\n1 234\n1 050\n4 100\n").values.tolist() == [1234, 1050, 4100]
