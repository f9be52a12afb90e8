import re
from datetime import date
from pathlib import Path

import pytest

from tests.venues import venue_file, vistula
from tests.vistula.settings.workbooks import FormulaError, Percentage, ods, xlsx
from vistula.errors import ConfigError
from vistula.settings.loading import load_config
from vistula.settings.summary import describe

NEWCONNECT = 'market = "newconnect"\n'
CATALYST = 'market = "Catalyst"\n'
BINARY_WORKBOOK = Path(__file__).with_name("bonds.xls").read_bytes()
PAGE = """
<html><head><meta charset="UTF-8"><script>let x = "<table><tr><td>Nazwa";</script></head>
<table><tr><td>CALL<td>PUT</table>
<table><thead><tr><th rowspan=2></th><th rowspan=2>{}</th><th rowspan=2>{}</th>
<th colspan=2>Bid</th><th rowspan=2>{}</th><th rowspan=2>{}</th></tr>
<tr><th>Price</th><th>Volume</th></tr></thead><tbody>
<tr><td><img src=x></td><td><a href=x>JANTAR&nbsp;/1,/6</a><td>JAN<td>1<td>5<td>{}<td>2</tr>
<tr><td></td><td>MLYN /Z</td><td>MLN<sup>1</sup></td><td>-<td>-<td>{}</td><td>-</td></tr>
</tbody><tfoot><tr><td colspan=3></td><td>Razem</td><td>5</td><td></td></tr></tfoot></table>
"""


@pytest.fixture
def load(tmp_path):
    def load(content, keys=NEWCONNECT):
        (tmp_path / "list").write_bytes(content if isinstance(content, bytes) else content.encode())
        text = venue_file(instruments=f'[[instrument_list]]\nfile = "list"\n{keys}')
        (tmp_path / "venue.toml").write_text(text, "utf-8")
        return load_config(tmp_path / "venue.toml")

    return load


def prices(config):
    return {each.symbol: each.reference_price / 10_000 for each in config.setup.listings}


def warnings(config):
    return "\n".join(config.warnings())


@pytest.mark.parametrize(
    "words",
    [
        ("Nazwa", "Skrót", "Kurs<br>odn.", "Kurs zamknięcia", "17&nbsp;120,0000", "3,125"),
        ("Name", "Shortcut", "Reference price", "Last / Closing", "17,120.0000", "3.125"),
    ],
)
def test_a_quotations_page_is_read_in_either_language(load, words):
    config = load(PAGE.format(*words))
    assert prices(config) == {"JAN": 17_120, "MLN": 3.125}
    assert [each.name for each in config.setup.listings] == ["JANTAR", "MLYN"]
    assert "columns passed over: 'Bid Price', 'Bid Volume'" in describe(config)
    assert config.warnings() == []


@pytest.mark.parametrize(
    "content",
    [
        "Lista; stan na 18.12.2026\n\nLp.;Nazwa;Kurs zamknięcia (zł)\n1;JAN;215,40\nRazem: 1;;\n",
        "Nazwa;Skrót;Kurs zamknięcia;Kurs odniesienia\nJantar;JAN;1,00;215,40\n;Suma;1,00;215,40",
        'Ticker,"Closing\nprice",Issuer,Market cap\nJAN,PLN 215.40,Jantar SA,5\nTotal,215.40,,\n',
        "Skrót;Kurs;\n;otwarcia;zamknięcia\nJAN;1,00;215,40\u00a0zł\n",
        "Instrument;;Kurs;\nNazwa;Skrót;otwarcia;zamknięcia\nJantar;JAN;1,00;215,40\n",
        "Skrót;Kurs odn.\nShortcut;Reference price\nJAN;215,40\n",
        "Skrót;Kurs odn.\n;[zł]\nJAN;215,40\nSkrót;Kurs odn.\n",
        ",symbol,reference_price\n0,JAN,215.39999999999998\n",
        "Nazwa;Kurs;Cena nominalna;Data debiutu;ISIN\nJAN /Z;215,40;0;02.08.1994;–\n",
        xlsx(Akcje=[["Title"], [], ["", "Skrót", "Kurs"], ["", "JAN\u00a0", 215.39999999999998]]),
        ods(Info=[["Nazwa", "Raport"]], Akcje=[["Skrót", "Kurs"], ["JAN", 215.4]]),
    ],
    ids=lambda content: content[:20] if isinstance(content, str) else "workbook",
)
def test_layouts_that_people_save(load, content):
    assert prices(load(content)) == {"JAN": 215.4}


@pytest.mark.parametrize("save", [xlsx, ods])
def test_cells_of_a_workbook_are_read_as_they_show(load, save):
    rows = [
        ["Nazwa", "Kurs", "Nominał", "Data wykupu", "Kupon"],
        ["A0329", 101.2, 1000, date(2029, 3, 15), Percentage(0.06125)],
        ["B0329", Percentage(1.012), "1 000,00", "15.03.2029", 6.125],
    ]
    listings = load(save(Obligacje=rows), CATALYST).setup.listings
    assert [
        (each.reference_price, each.nominal, each.debt.maturity, each.debt.coupon_rate)
        for each in listings
    ] == [(1_012_000, 10_000_000, date(2029, 3, 15), 61_250)] * 2


def test_a_binary_workbook_hides_whether_a_fraction_is_a_percentage(load):
    with pytest.raises(ConfigError, match=r"row 2, coupon_percent: 0.065 is ambiguous.* 6.5%"):
        load(BINARY_WORKBOOK, CATALYST)
    [bond] = load(BINARY_WORKBOOK, CATALYST + 'ignore_columns = ["Kupon"]').setup.listings
    assert (bond.reference_price, bond.debt.maturity) == (1_012_000, date(2029, 3, 15))


def test_the_first_list_of_a_workbook_is_read_and_the_others_are_named(load):
    sheets = {name: [["Skrót", "Kurs"], [name.upper(), 1]] for name in ("Old", "Akcje", "Inne")}
    book = xlsx(hidden=["Old"], **sheets)
    assert list(prices(load(book))) == ["AKCJE"]
    assert "sheet 'Inne': is a list too, and was not read" in warnings(load(book))
    for sheet in ('"inne"', "3"):
        config = load(book, f"{NEWCONNECT}sheet = {sheet}")
        assert (list(prices(config)), config.warnings()) == (["INNE"], [])


def test_keys_of_the_table_fill_in_for_rows_that_give_none(load):
    keys = NEWCONNECT + 'tick = "1.000"\ncolumns = { symbol = "Kod", reference_price = "Last" }'
    text = "Kod;Symbol;Last;Kurs odn.;Rynek;Tick\nA;X;8,00;1;;\nB;Y;8,20;1;GlobalConnect;0,01\n"
    assert [
        (each.symbol, each.reference_price, each.market.id, each.ticks.tick_at(80_000))
        for each in load(text, keys).setup.listings
    ] == [("A", 80_000, "newconnect", 10_000), ("B", 82_000, "globalconnect", 100)]


def test_polish_names_of_markets_classes_and_currencies(load):
    text = """Symbol;Rynek;Klasa;Kurs;Wartość nominalna;Waluta
        A;NewConnect;Akcje;1,00;0,10;zł
        B;New Connect;prawa do akcji;1,00 €;;
        C;Catalyst;;101,20%;1 000 EUR;
        D-K;Catalyst;;100;100;
        E;BondSpot;Obligacje skarbowe;100;100;PLN
        """
    assert [
        (e.market.id, e.instrument_class, e.currency) for e in load(text, "").setup.listings
    ] == [
        ("newconnect", "share", "PLN"),
        ("newconnect", "right-to-shares", "EUR"),
        ("newconnect", "bond", "EUR"),
        ("newconnect", "capital-bond", "PLN"),
        ("bondspot", "bond", "PLN"),
    ]


def test_whatever_is_left_out_or_taken_from_elsewhere_is_a_warning(load):
    config = load(
        "Nazwa;Segment;Kurs odn.;Kurs zamknięcia\nNotowania ciągłe;;;\nŻÓŁTY DOM;ASO;-;2,00\n"
        "ŻÓŁTY DOM;RR;3,00;\nMLYN;ASO;-;0\nTOTAL;;5,00;\n"
    )
    assert prices(config) == {"ZOLTYDOM": 2}
    assert [each.partition("list, ")[2][:44] for each in config.warnings()] == [
        "line 2: passed over: 'Notowania ciągłe'",
        "line 3: ZOLTYDOM has no 'Kurs odn.', so its ",
        "line 4: ZOLTYDOM is listed as in the segment",
        "line 5: MLYN has no price ('-'), and is not ",
        "line 6: TOTAL was taken for a total, and is ",
    ]


def test_a_list_in_the_venues_own_keys_is_taken_at_its_word(load):
    text = "symbol,market,name,reference_price\nTOTAL,newconnect,-,1\nSUM,newconnect,A  /B,1\n"
    assert [(e.symbol, e.name) for e in load(text).setup.listings] == [
        ("TOTAL", "-"),
        ("SUM", "A  /B"),
    ]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Śnieżka", "ISO-8859-2"),
        ("Łódź", "ISO-8859-2"),
        ("Śląsk źródło", "Windows-1250"),
        ("Żółw ±5%", "Windows-1250"),
    ],
)
def test_a_code_page_is_told_by_its_letters_and_warned_of(load, name, encoding):
    content = f"Symbol;Name;Kurs\nA;{name};1\n".encode(encoding)
    config = load(content)
    assert config.setup.listings[0].name == name
    assert f"its encoding is a guess: {encoding}" in warnings(config)


def test_an_encoding_that_is_stated_needs_no_guess(load):
    page = '<meta charset="iso-8859-2"><table><tr><td>Nazwa<td>Kurs<tr><td>Żółw<td>1</table>'
    for config in (
        load(page.encode("iso-8859-2")),
        load("Nazwa;Kurs\nŻółw;1".encode("cp852"), NEWCONNECT + 'encoding = "cp852"'),
    ):
        assert (config.setup.listings[0].name, config.warnings()) == ("Żółw", [])


def test_every_bad_row_is_named_at_once(load):
    bad = ["A;nc;215,43", "B;nc;abc", "C;Catalyst;100", "D;GPW;10", "E;;", "F,nc,1", "G;nc;1;2"]
    bad += ["H;nc;-", "I;nc;1 $", "#N/A;nc;1", *(f"X{n};nc;0" for n in range(40))]
    with pytest.raises(ConfigError) as error:
        load("\n".join(["Symbol;Market;Reference price", "OK;nc;1", *bad]))
    lines = dict.fromkeys(map(int, re.findall(r"list, line (\d+)", str(error.value))))
    assert list(lines) == list(range(3, len(bad) + 3))


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("Symbol;Kurs;tikc\n", NEWCONNECT, "'tikc' is not a known column; did you mean 'tick'?"),
        ("Symbol;Kurs;Static collar\n", NEWCONNECT, "did you mean 'static_collar_percent'?"),
        ("Symbol;Kurs;Kurs odniesenia\n", NEWCONNECT, "did you mean 'kurs odniesienia'?"),
        ("Skrót;Kurs;Kurs\n", NEWCONNECT, "the column 'reference_price' appears twice"),
        ("Skrót;Last\nA;1", NEWCONNECT, 'columns = { reference_price = "..." }'),
        ("Skrót;Kurs\nA;1", "", "line 1, market: is missing"),
        ("Skrót;Kurs\nA;1", 'market = "gpw"', "instrument_list 1, market: 'gpw' is neither"),
        ("Skrót;Kurs\nA;1", 'tick = "x"', "instrument_list 1, tick: 'x' is not a number"),
        ("Skrót;Kurs\nA;1", 'shet = "x"', "shet: is not a known key; did you mean 'sheet'?"),
        ("Skrót;Kurs\nA;1", 'columns = { isin = "Kod" }', "has no column 'Kod'"),
        ("Skrót;Kurs;Waluta\nA;1 zł;EUR", NEWCONNECT, "is in PLN, but the row is in EUR"),
        ("a;b\n1;2", NEWCONNECT, "has no header row"),
        ("<html><p>Not found", NEWCONNECT, "is a web page or XML with no table"),
        ("<table><tr><td>Skrót<td>Kurs<tr><td>A<td>21", NEWCONNECT, "ends inside a table"),
        (BINARY_WORKBOOK[:2000], NEWCONNECT, "cannot be read as a workbook"),
        (xlsx(A=[["Skrót"]]), 'sheet = "B"', "has no sheet 'B'; its sheets are 'A'"),
        (xlsx(stray="XFD1048576", A=[["Skrót"]]), "", "reaches row 1048576 and column 16384"),
        (
            xlsx(A=[["Skrót", "Kurs", "Tick"], ["A", 1, FormulaError("#N/A")]]),
            NEWCONNECT,
            "sheet 'A', row 2, tick: '#N/A' is not a number",
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "workbook",
)
def test_what_cannot_be_read_for_sure_is_refused(load, content, keys, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load(content, keys)


def test_an_interest_table_may_have_spare_columns_and_a_total(load, tmp_path, logs):
    keys = CATALYST + 'nominal = 1000\ninterest_table = "interest.csv"'
    table = 'date,accrued_interest,Remarks\n18 Jan 2027,1.5,x\n"May 3, 2027",2,\nTotal,3.5,\n'
    (tmp_path / "interest.csv").write_text(table)
    rows = load("Skrót;Kurs\nA;100", keys).setup.listings[0].debt.table
    assert [(row.day, row.accrued_interest) for row in rows] == [
        (date(2027, 1, 18), 15_000),
        (date(2027, 5, 3), 20_000),
    ]
    assert [entry["heading"] for entry in logs] == ["Remarks"]
    (tmp_path / "interest.csv").write_text("date,odsetki\n2027-01-18,1.5")
    with pytest.raises(ConfigError, match="'odsetki' is not a known column"):
        load("Skrót;Kurs\nA;100", keys)


def test_check_shows_what_it_read_of_a_list_and_of_an_order_file(load, tmp_path):
    orders = "time;symbol;side;quantity;price;uwagi\n9:05;JAN;kupno;1 000;8,20;x\n"
    (tmp_path / "orders.csv").write_text(orders, "utf-8")
    bot = '[[bot]]\nkind = "replay"\nfile = "orders.csv"'
    load("Skrót;Kurs;Sektor\nJAN;8,20;gry".encode("cp1250"), NEWCONNECT + bot)
    result = vistula("check", cwd=tmp_path)
    assert "list list: 1 instrument\n" in result.stdout
    assert "columns passed over: 'Sektor'" in result.stdout
    assert "orders.csv, line 2: 09:05:00 COUNTERPARTY buy 1000 JAN at 8.20\n" in result.stdout
    assert "warning: list: is not UTF-8" in result.stderr
    assert "warning: orders.csv: columns passed over: 'uwagi'" in result.stderr
    (tmp_path / "orders.csv").write_text(orders.replace("price", "limit"), "utf-8")
    with pytest.raises(ConfigError, match="'limit' is not a known column, and no row has a price"):
        load_config(tmp_path / "venue.toml")
