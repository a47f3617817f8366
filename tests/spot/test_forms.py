"""One history, written in every form and saved in every way, must always read back the same."""

import bz2
import gzip
import json
import lzma
from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spot_histories import page, record, write

import cloudrev as cr
from cloudrev.spot.reader import step1_bytes

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [
    (datetime(2015, 3, day, hour, 4, 5, tzinfo=UTC), zone, kind, system, price)
    for zone, kind, system in [
        ("us-east-1a", "m3.medium", "Linux/UNIX"),
        ("us-east-1a", "m3.medium", "Linux/UNIX (Amazon VPC)"),
        ("us-east-1b", "c3.xlarge", "Windows"),
    ]
    for day, hour, price in [(2, 0, 0.0081), (8, 12, 1.234), (25, 23, 0.5)]
]
HEADER = "Timestamp,AvailabilityZone,InstanceType,ProductDescription,SpotPrice"
RECORDS = [record(time.isoformat(), f"{price:f}", *labels) for time, *labels, price in ROWS]


def lines(form="{t},{z},{k},{o},{p}", time=datetime.isoformat, price=str):
    return "".join(
        form.format(t=time(t), z=z, k=k, o=o, p=price(p), i=i) + "\n"
        for i, (t, z, k, o, p) in enumerate(ROWS)
    )


def in_pacific_time(time):
    summer = time >= datetime(2015, 3, 8, 10, tzinfo=UTC)
    return time.astimezone(timezone(timedelta(hours=summer - 8), "PDT" if summer else "PST"))


def comma(price):
    return str(price).replace(".", ",")


def rows_in(paths):
    return list(cr.read_history(paths).drop(columns="on_demand").itertuples(index=False, name=None))


CSV = f"{HEADER}\n{lines()}"
CLI_TEXT = lines("SPOTPRICEHISTORY\t{z}\t{k}\t{o}\t{p}\t{t}")
FORMS = {
    "CLI JSON": page(RECORDS),
    "CLI JSON on one line": json.dumps({"SpotPriceHistory": RECORDS, "NextToken": None}),
    "pages end to end": page(RECORDS[:4], "abc") + "\n" + page(RECORDS[4:]),
    "list of pages": f"[{page(RECORDS[:4], 'abc')}, {page(RECORDS[4:])}]",
    "boto3 response": json.dumps(
        {"SpotPriceHistory": RECORDS, "ResponseMetadata": {"HTTPHeaders": {"date": "x"}}}
    ),
    "list of records": json.dumps(RECORDS),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON numbers": json.dumps([record(t.timestamp() * 1000, p, *labels) for t, *labels, p in ROWS]),
    "JSON with zone IDs too": page([{"AvailabilityZoneId": "use1-az1"} | each for each in RECORDS]),
    "CLI text": CLI_TEXT,
    "CLI text with zone IDs": lines("SPOTPRICEHISTORY\t{z}\tuse1-az1\t{k}\t{o}\t{p}\t{t}"),
    "CLI text in pages": f"{CLI_TEXT}NEXTTOKEN\tabc\n{CLI_TEXT}NEXTTOKEN\t\n",
    "API tools": lines("SPOTINSTANCEPRICE\t{p}\t{t}\t{k}\t{o}\t{z}"),
    "API tools with headers": "Type\tPrice\tTimestamp\tInstanceType\tProductDescription\tAvailabilityZone\n"
    + lines("SPOTINSTANCEPRICE\t{p}\t{t}\t{k}\t{o}\t{z}"),
    "archive TSV": lines("{z}\t{k}\t{o}\t{p}\t{t}"),
    "CSV": CSV,
    "no header": lines(),
    "no last line end": CSV.rstrip(),
    "other names": "Price (USD/hour),OS,instance type,AZ,TIME_UTC\n" + lines("{p},{o},{k},{z},{t}"),
    "labels under unknown names": "time,where,what,running,price\n" + lines(),
    "date and time apart": "Date,Time,az,type,os,price\n" + lines(time=lambda t: f"{t:%d/%m/%Y,%H:%M:%S}"),
    "date and time apart, no header": lines(time=lambda t: f"{t:%Y-%m-%d,%H:%M:%S}"),
    "region and zone letter": "time,region,az,type,os,price\n" + lines().replace("east-1", "east-1,"),
    "semicolons": HEADER.replace(",", ";") + "\n" + lines("{t};{z};{k};{o};{p}", price=comma),
    "semicolons, no header": lines("{t};{z};{k};{o};{p}", price=comma),
    "quoted decimal commas": f"{HEADER}\n" + lines('"{t}","{z}","{k}","{o}","{p}"', price=comma),
    "padded": f"{HEADER}\n" + lines("{t} , {z} , {k} , {o} , {p} "),
    "padded and quoted": lines('{t}, "{z}", "{k}", "{o}", {p}'),
    "title": f"Spot prices, März 2015,,,\nExported,2015-04-01,9\n\n{CSV}",
    "title, no header": f"Spot prices, March 2015\n\n{lines()}",
    "sep line": f"sep=,\n{CSV}",
    "comments": f"# from AWS\n{CSV}# the end\n",
    "empty rows": CSV.replace("\n", "\n\n,,,,\n  \n"),
    "spare commas": CSV.replace("\n", ",,\n"),
    "index": f",{HEADER}\n" + lines("{i},{t},{z},{k},{o},{p}"),
    "index with no name": f"{HEADER}\n" + lines("{i},{t},{z},{k},{o},{p}"),
    "index, no header": lines("{i},{t},{z},{k},{o},{p}"),
    "notes of two lines": f"{HEADER},note\n" + lines('{t},{z},{k},{o},{p},"one\ntwo, ""three"""'),
    "stray quotation marks": f"{HEADER},note\n" + lines('{t},{z},{k},{o},{p},19" rack'),
    "files joined": f"\ufeff{CSV}\ufeff{CSV}",
    "reversed and repeated": HEADER + "\n" + "\n".join(lines().splitlines()[::-1] * 2),
}
SAVES = {
    "BOM": lambda content: content.encode("utf-8-sig"),
    "PowerShell": lambda content: content.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda content: content.encode("utf-16-be"),
    "UTF-32": lambda content: content.encode("utf-32"),
    "Windows code page": lambda content: content.replace("\n", "\r\n").encode("cp1252"),
    "CR": lambda content: content.replace("\n", "\r").encode(),
    "CR CR LF": lambda content: content.replace("\n", "\r\r\n").encode(),
    "gzip": lambda content: gzip.compress(content.encode("utf-16")),
    "xz": lambda content: lzma.compress(content.encode(), preset=0),
    "bzip2": lambda content: bz2.compress(content.encode()),
    "zstd in two frames": lambda content: b"".join(
        pa.compress(part.encode(), "zstd", asbytes=True) for part in (content[:99], content[99:])
    ),
}


@pytest.mark.parametrize("block_bytes", [401, 1 << 20])
@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form, block_bytes, monkeypatch):
    monkeypatch.setattr(step1_bytes, "BLOCK_BYTES", block_bytes)
    assert rows_in(write(tmp_path, FORMS[form], "misleading.pickle")) == ROWS


@pytest.mark.parametrize("form", ["CLI JSON", "API tools", "title"])
@pytest.mark.parametrize("save", SAVES)
def test_ways_of_saving(tmp_path, form, save, monkeypatch):
    monkeypatch.setattr(step1_bytes, "BLOCK_BYTES", 1001)
    assert rows_in(write(tmp_path, SAVES[save](FORMS[form]))) == ROWS


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S.000000000 UTC",
        "%Y/%m/%d %H:%M:%S",
        "%Y%m%dT%H%M%SZ",
        "%d/%m/%YT%H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y, %I:%M:%S\u202f%p",
        "%d-%b-%Y %H:%M:%S",
        "%B %d, %Y %H:%M:%S",
        "%a, %d %b %Y %H:%M:%S GMT",
        lambda t: int(t.timestamp()),
        lambda t: t.timestamp(),
        lambda t: int(t.timestamp()) * 1000,
        lambda t: int(t.timestamp()) * 10**9,
        lambda t: f"/Date({t.timestamp() * 1000:.0f})/",
        lambda t: f"{in_pacific_time(t):%Y-%m-%dT%H:%M:%S%z}",
        lambda t: f"{in_pacific_time(t):%d/%m/%Y %H:%M:%S %z}",
        lambda t: f"{in_pacific_time(t):%a %b %d %H:%M:%S %Z %Y}",
        lambda t: f"{in_pacific_time(t):%a %b %d %Y %H:%M:%S GMT%z (Pacific Time)}",
        lambda t: t.isoformat() if t.day == 2 else f"{t:%d %b %Y %H:%M:%S}" if t.day == 8 else t.timestamp(),
    ],
)
@pytest.mark.parametrize("header", ["", "time\tzone\ttype\tos\tprice\n"])
def test_spellings_of_time(tmp_path, spelling, header):
    spell = spelling if callable(spelling) else lambda time: time.strftime(spelling)
    assert rows_in(write(tmp_path, header + lines("{t}\t{z}\t{k}\t{o}\t{p}", time=spell))) == ROWS


@settings(max_examples=60)
@given(
    st.datetimes(datetime(2010, 1, 1), datetime(2016, 12, 31)),
    st.lists(st.integers(0, 7200 * 10**6), min_size=1, max_size=6, unique=True),
    st.integers(-24, 28),
    st.sampled_from(["%d %b %Y %H:%M:%S.%f %z", "%B %d, %Y %I:%M:%S.%f %p %z", "%Y%m%dT%H%M%S.%f%z"]),
)
def test_times_that_share_an_hour_keep_their_microseconds(tmp_path, start, gaps, half_hours, spelling):
    zone = timezone(timedelta(minutes=30 * half_hours))
    times = [start.replace(tzinfo=zone) + timedelta(microseconds=gap) for gap in gaps]
    content = "time;price\n" + "".join(f"{time.strftime(spelling)};1\n" for time in times)
    assert cr.read_history(write(tmp_path, content))["time"].tolist() == sorted(times)


@pytest.mark.parametrize(
    "spelling",
    [
        "%H:%M:%S %d/%m/%Y",
        "%I:%M:%S %p %Y-%m-%d",
        "%H:%M:%S %a %d-%m-%Y",
        "%a %Y-%m-%d %H:%M:%S UTC",
        "%d %m %Y %H:%M:%S",
        "Mi %d.%m.%Y %H:%M:%S",
        "%Y.%m.%d %H:%M:%S",
        "%Y%m%d-%H:%M:%S",
        "%Y%m%d %H%M%S",
    ],
)
def test_one_row_settles_the_order_wherever_the_date_stands(tmp_path, spelling):
    times = [datetime(2015, 3, 25, 14, 5, 9, tzinfo=UTC), datetime(2015, 4, 5, 0, 47, 31, tzinfo=UTC)]
    content = "time,price\n" + "".join(f"{time.strftime(spelling)},1\n" for time in times)
    assert cr.read_history(write(tmp_path, content))["time"].tolist() == times


def test_digits_beyond_the_microsecond_are_cut_off(tmp_path):
    (time,) = cr.read_history(write(tmp_path, "time,price\n2015-03-25T14:05:59.9999999Z,1\n"))["time"]
    assert time == datetime(2015, 3, 25, 14, 5, 59, 999_999, tzinfo=UTC)


def test_a_record_that_starts_with_a_hash_is_no_comment(tmp_path):
    assert len(cr.read_history(write(tmp_path, "id,time,zone,price\n#1,2015-03-25,us-east-1a,0.1\n"))) == 1


@pytest.mark.parametrize("day", ["25-Mar-2015", "2015-03-25", "25/03/2015", "25 Mar 2015"])
@pytest.mark.parametrize(("zone", "hours_ahead"), [("UTC", 0), ("PDT", -7), ("CET", 1)])
def test_a_date_with_a_zone_is_midnight_there(tmp_path, day, zone, hours_ahead):
    (time,) = cr.read_history(write(tmp_path, f"time,price\n{day} {zone},1\n"))["time"]
    assert time == datetime(2015, 3, 25, tzinfo=timezone(timedelta(hours=hours_ahead)))


@pytest.mark.parametrize(
    "spell",
    [
        "${}".format,
        "US$ {}".format,
        "{}\xa0USD".format,
        "{:E}".format,
        "'{}".format,
        lambda p: f"{comma(p)} €",
    ],
)
def test_spellings_of_price(tmp_path, spell):
    assert rows_in(write(tmp_path, lines("{t};{z};{k};{o};{p}", price=spell))) == ROWS


@pytest.mark.parametrize("prices", [("1,234.5", "0.5"), ("1.234,5", "0,5")])
def test_grouped_thousands(tmp_path, prices):
    path = write(tmp_path, "time;price\n2015-03-01;{}\n2015-03-02;{}\n".format(*prices))
    assert cr.read_history(path)["price"].tolist() == [1234.5, 0.5]


def test_semicolons_show_that_a_comma_is_the_decimal_mark(tmp_path):
    assert cr.read_history(write(tmp_path, "2015-03-01;1,234\n"))["price"].tolist() == [1.234]


def test_a_late_row_settles_the_date_order_for_the_whole_file(tmp_path, monkeypatch):
    monkeypatch.setattr(step1_bytes, "BLOCK_BYTES", 100)
    content = "".join(f"{day:02}/03/2015 00:00,0.{day}\n" for day in range(1, 14))
    times = cr.read_history(write(tmp_path, content))["time"]
    assert times.tolist() == list(pd.date_range("2015-03-01", periods=13, tz="UTC"))


@settings(max_examples=25)
@given(st.permutations(range(5)), st.permutations(range(9)), st.sampled_from("\t;|,"), st.booleans())
def test_any_order_of_columns_and_rows(tmp_path, columns, rows, delimiter, with_header):
    header, *body = (line.split(",") for line in CSV.splitlines())
    table = [header] * with_header + [body[i] for i in rows]
    assert (
        rows_in(write(tmp_path, "\n".join(delimiter.join(row[i] for i in columns) for row in table))) == ROWS
    )


def test_a_folder_of_mixed_forms(tmp_path):
    write(tmp_path, page(RECORDS[:5]), "a.txt")
    write(tmp_path, gzip.compress("\n".join(CLI_TEXT.splitlines()[3:]).encode()), "more/b")
    write(tmp_path, page([]), "empty.json")
    write(tmp_path, HEADER, "header.csv")
    write(tmp_path, b"\0\0\0\1", ".DS_Store")
    assert rows_in(tmp_path) == rows_in(tmp_path.glob("[am]*")) == ROWS


@pytest.mark.parametrize("form", ["CSV", "CLI JSON"])
def test_the_history_has_plain_types_can_be_edited_and_reads_back(tmp_path, form):
    history = cr.read_history(write(tmp_path, FORMS[form]))
    assert history.dtypes.astype(str).tolist() == ["datetime64[us, UTC]", *["category"] * 3, *["float64"] * 2]
    history.loc[0, ["price", "on_demand"]] = 7.0, 8.0
    pd.testing.assert_frame_equal(cr.read_history(write(tmp_path, history.to_csv())), history)
