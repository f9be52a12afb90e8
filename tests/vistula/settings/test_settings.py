import re
from datetime import date

import pytest

from tests.fix_client import check
from tests.venues import ACME, venue_file, vistula
from vistula.errors import ConfigError
from vistula.settings import bundled
from vistula.settings.debt import read_interest_table
from vistula.settings.loading import load_config
from vistula.settings.text import decode

WITH_TABLE = venue_file(venue='instruments_file = "list.csv"', instruments="")
TABLE = """symbol,market,name,reference_price,issued,debut
ZOLW,newconnect,Żółw,1234.60,2000000,2027-01-07
"""


def load(tmp_path, text, table=None):
    (tmp_path / "venue.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    if table is not None:
        (tmp_path / "list.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return load_config(tmp_path / "venue.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "reference_price",
            "refrence_price",
            "refrence_price: is not a known key; did you mean 'reference_price'?",
        ),
        ('"10.00"', '"ten"', "line 29, instrument 1, reference_price: 'ten' is not a number"),
        ('"10.00"', '"10.005"', "line 29, instrument 1, reference_price: 10.005 is not a multiple"),
        ('"10.00"', '"1,234"', "ambiguous: write 1234 or 1.234"),
        ('"10.00"', '"0"', "must be from 0.01"),
        ('reference_price = "10.00"', "", "line 24, instrument 1, reference_price: is missing"),
        ('"globalconnect"', '"globalconect"', "did you mean 'globalconnect'?"),
        ('"share"', '"bond"', "instrument 1, class: 'bond' does not exist here on GlobalConnect"),
        ("US0378331005", "US0378331006", "isin: US0378331006 has the wrong check digit"),
        (
            'tick = "0.01"',
            "liquidity_band = 7",
            "liquidity_band: should be less than or equal to 6",
        ),
        ('"BRK2"', '"BRK1"', "session 2, comp_id: BRK1 is already session 1"),
        (
            '"drop-copy"',
            '"dropcopy"',
            "session 4, role: should be 'trading', 'drop-copy', 'market-data' or",
        ),
        ('"manual"', "manual", "is not valid TOML: Invalid value (at line 5"),
        (' "manual"', '\xa0"manual"', "column 7); the character there is U+00A0 no-break space"),
        ('"manual"', "\u201emanual\u201d", "is U+201E double low-9 quotation mark"),
        ("2027-01-05T10:00:00", "10:00:00", "clock, start: must be a date and a time"),
        ('tick = "0.01"', ACME, "instrument 2, symbol: ACME is listed twice"),
        (ACME, "", "lists no [[instrument]]"),
        (ACME, ACME + '[tls]\ncertificate = "no.pem"', "tls, certificate: there is no file"),
    ],
)
def test_bad_venue_file_names_the_place_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(ConfigError, match=f"venue.toml.*{re.escape(message)}"):
        load(tmp_path, venue_file().replace(old, new))


def test_bad_config_exits_2_with_no_traceback(tmp_path):
    result = vistula("serve", "--config", "missing.toml", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "vistula: missing.toml: cannot be read: No such file or directory\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
def test_files_read_the_same_in_any_encoding(tmp_path, encoding):
    saved = (each.replace("\n", "\r\n").encode(encoding) for each in (WITH_TABLE, TABLE))
    assert load(tmp_path, *saved).setup.listings[0].name == "Żółw"


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "Lista spółek\n\nSYMBOL;Market;Name;Reference Price;ISSUED;debut;\n;;;;;;\n"
        "ZOLW; newconnect ;Żółw;1 234,60;2 000 000;07.01.2027;\n\n",
        "sep=;\nsymbol;market;name;referencePrice;issued;debut\n"
        "ZOLW;NewConnect;Żółw;1.234,6;2.000.000;7 stycznia 2027 r.",
        "symbol\tmarket\tname\treference_price\tissued\tdebut\n"
        'ZOLW\tnewconnect\t"Żółw"\t1,234.60\t2000000.0\t7 I 2027',
    ],
)
def test_table_reads_the_same_as_any_spreadsheet_saves_it(tmp_path, table):
    [listing] = load(tmp_path, WITH_TABLE, table).setup.listings
    read = (listing.symbol, listing.name, listing.reference_price, listing.issued, listing.debut)
    assert read == ("ZOLW", "Żółw", 12_346_000, 2_000_000, date(2027, 1, 7))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2027-01-07", "07/01/2027", "line 2, debut: '07/01/2027' is ambiguous"),
        ("2000000", "2.000", "line 2, issued: '2.000' is ambiguous"),
        ("1234.60", "1234,60", "line 2: has a cell under no heading"),
        ("issued", "isued", "line 1: 'isued' is not a known column; did you mean 'issued'?"),
        ("newconnect", "nowhere", "line 2, market: 'nowhere' is neither a market nor a file"),
    ],
)
def test_bad_table_names_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(ConfigError, match=f"list.csv, {re.escape(message)}"):
        load(tmp_path, WITH_TABLE, TABLE.replace(old, new))


def test_user_can_copy_a_rulebook_change_it_and_name_it(tmp_path, make_rig):
    text = bundled.markets()["globalconnect"].read_text("utf-8")
    (tmp_path / "mine.toml").write_text(
        text.replace('"20"', '"5"').replace("17:05", "12:00"), "utf-8"
    )
    rig = make_rig(instruments=ACME.replace("globalconnect", "mine.toml"))
    assert rig.get("/api/instruments/ACME")["upper_collar"] == "10.50"
    rig.at("12:00")
    check(rig.log_on("BRK1").buy(1, "10"), "103=2")
    (tmp_path / "mine.toml").write_text(text.replace("17:05", "09:00"), "utf-8")
    with pytest.raises(ConfigError, match=r"mine.toml, line \d+, timetables, continuous, steps"):
        rig.start()


def rulebook_copy(tmp_path, source, name, *edits):
    text = bundled.markets()[source].read_text("utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / name).write_text(text, "utf-8")


def test_two_rulebooks_cannot_share_a_market_name(tmp_path, make_rig):
    rulebook_copy(tmp_path, "globalconnect", "globalconnect.toml")
    with pytest.raises(ConfigError, match="has a bundled market's name"):
        make_rig(instruments=ACME.replace('"globalconnect"', '"globalconnect.toml"'))


def test_phase_orders_lapse_in_any_rulebook_that_takes_them(tmp_path, make_rig):
    rulebook_copy(
        tmp_path,
        "globalconnect",
        "own.toml",
        ('validities = ["Day"', 'validities = ["Phase", "Day"'),
    )
    rig = make_rig(start="09:00", instruments=ACME.replace('"globalconnect"', '"own.toml"'))
    client = rig.log_on("BRK1")
    check(client.buy(1, "10", "59=5"), "150=0")
    rig.at("09:05")
    check(client.take(), "150=C")


def test_an_edit_keeps_what_was_changed_over_http(rig):
    rig.post(
        "/api/instruments/ACME/corporate-actions",
        {"kind": "tick-change", "tick": "0.05", "last_day": "2027-01-05"},
    )
    rig.at("2027-01-07T10:00")
    rig.restart(venue_file(instruments=ACME + 'name = "Renamed"'))
    view = rig.get("/api/instruments/ACME")
    assert (view["name"], view["tick"]) == ("Renamed", "0.05")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"date;nominal\n2027-01-05;1.000\n", "line 2, nominal: '1.000' is ambiguous"),
        (b"date\taccrued_interest\tnominal\n2027-01-05\t1,25\t1.000\n", "'1.000' is ambiguous"),
        ("Żółć\ndate,nominal\n".encode() + b"2027-01-05,1\xff\n", "line 3: is not text"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(content, message):
    with pytest.raises(ConfigError, match=message):
        read_interest_table(decode(content, "file"), "file")
