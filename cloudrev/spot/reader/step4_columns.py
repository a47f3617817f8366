"""What each column means, going by its name and its contents. Tables and JSON alike come through here."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..history import PRODUCT
from ..problems import FileError, quoted

# Names are compared in lower case, without spaces or punctuation. Where two compete, the earlier one wins.
NAMES = {
    "time": "timestamp datetime time ts epoch unixtime unixtimestamp epochtime",
    "date": "date day",
    "hour": "hour hr hourofday",
    "spot": "spotprice spot",
    "price": "price hourlyprice cost hourlycost rate value usd",
    "on_demand": "ondemand ondemandprice ondemandcost odprice listprice ondemandhourlyrate",
    "zone": "availabilityzone zone az availabilityzonename zonename availabilityzoneid zoneid azid",
    "region": "region regionname regioncode location",
    "instance_type": "instancetype apiname instance type instancename",
    "os": "productdescription os operatingsystem platform product description",
}
_MEANING = {name: (role, rank) for role, names in NAMES.items() for rank, name in enumerate(names.split())}
_UNITS = re.compile(r"(?:in)?(?:usd|dollars?)?(?:(?:per)?(?:hour|hr|h))?|utc|gmt|iso|s|ms|(?:milli)?seconds")
PER_HOUR = r"(?i)\s*(?:hourly|(?:/|per) ?(?:hour|hr|h))$"
DATE_ALONE = r".{0,10}(?<!\d{9})"  # too short to have an hour, and no count of seconds
SHAPES = {
    "time": r"\d{9,19}(?:[.,]\d+)?|/Date\(.*"  # time since 1970
    r"|\d{8}T\d{4}.*"  # compact ISO 8601
    r"|(?:[a-z]+,? )?\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[T ,_].*)?"  # a date in digits
    r"|(?=.*\d\D+\d).{0,14}\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b.{0,3}\d.*",
    "price": r"(?:US\$|USD|[^\w\s])?\s?-?[.,]?\d[\d.,]*(?:e[-+]?\d+)?\s?(?:USD|[^\w\s])?",
    "region": r"[a-z]{2}(?:-[a-z]+)+-\d|(?:US|EU|Europe|Asia|Canada|South|Middle|Africa|AWS)\b[\w ]*\(.*\)",
    "zone": r"[a-z]{2}(?:-[a-z]+)+-\d[-\w]*",
    "zone_id": r"[a-z]+\d(?:-\w+)?-az\d+",
    "instance_type": r"[a-z][-\w]*\.(?:\d*x?large|nano|micro|small|medium|metal[-\w]*)",
    "os": r"(?:linux|windows|suse|sles|red ?hat|rhel|ubuntu|mswin).*",
}
# The text of AWS's two tools starts each record with a tag. Their columns are known by the tag and the count.
TAGGED = {
    ("SPOTINSTANCEPRICE", 5): "- spot time instance_type os",
    ("SPOTINSTANCEPRICE", 6): "- spot time instance_type os zone",
    ("SPOTPRICEHISTORY", 6): "- zone instance_type os spot time",
    ("SPOTPRICEHISTORY", 7): "- zone zoneid instance_type os spot time",
}
NO_ID = ("", "index", "Unnamed: 0", "SPS", "IF", "Savings", "T2", "T3")  # pandas' index; SpotLake's scores
TAGS = {tag for tag, _ in TAGGED}
ALSO = "\uffff"  # joins the labels of one role, the best first. No text holds this character
OTHER = "column "  # starts the role of a column of words that is not understood
PRICES = ("price", "on_demand")  # how the role of a column of prices starts

Roles = dict[str, list[int]]
Rows = Sequence[Sequence[str]]


def recognise(names: Sequence[str] | None, rows: Rows, key: str) -> Roles:
    """The columns that play each role, from the names, if there are any, and the first few rows.

    `key` is what each price belongs to: "time" in a history, and "instance_type" in a price list.
    """
    if names is None and (known := TAGGED.get((rows[0][0], len(rows[0])))):
        names = known.split()
    shapes = [_column_shape(rows, i) for i in range(len(names or rows[0]))]
    roles = {role: [i] for role, i in (_by_name(names) if names else _by_content(rows, shapes)).items()}
    spot, date, hour, region = (roles.pop(role, []) for role in ("spot", "date", "hour", "region"))
    if key == "time":
        index = [0] if shapes[0] == "time" and names and not names[0] else []
        roles |= {"time": roles.get("time", []) + date or index, "price": spot or roles.get("price", [])}
        if hour and all(re.fullmatch(DATE_ALONE, row[i]) for row in rows[:1] for i in roles["time"]):
            raise FileError("the hour has a column of its own. Join it to the date, as in 2015-03-31 14:00")
    else:
        # ec2instances.info has a column for each system, as in "Windows On Demand cost".
        systems = [re.fullmatch(r"(.+?)\W*on\W?demand\W*(?:cost|price)?", n.lower()) for n in names or ()]
        listed = {f"on_demand {m[1].strip('_')}": [i] for i, m in enumerate(systems) if m}
        plain = roles.get("on_demand") or ([] if listed else roles.get("price", []))
        if spot and not plain and not listed:
            raise FileError("this is not a price list: it holds spot prices, and no on-demand price")
        if any(cell.lower() in ("spot", "reserved") for row in rows for cell in row):
            raise FileError("the list has rows of spot or reserved prices. Keep only the on-demand rows")
        roles = {role: roles.get(role, []) for role in PRODUCT} | listed
        roles.setdefault("on_demand linux" if listed else "on_demand", plain)

    # Every column that holds labels is kept, whatever it is called, and the finest comes first.
    holding = {kind: [i for i, found in enumerate(shapes) if found == kind] for kind in SHAPES}
    for role in PRODUCT:
        shaped = holding["zone"] + holding["zone_id"] if role == "zone" else holding[role]
        named = [i for i in roles.get(role, []) if i in shaped or shapes[i] not in [*PRODUCT, "region"]]
        roles[role] = sorted(shaped, key=lambda i: i not in named) or named
    roles["zone"] = list(dict.fromkeys(roles["zone"] + (holding["region"] or region)))
    used = {i for places in roles.values() for i in places}
    for i, name in enumerate(names or () if key == "time" else ()):
        cells = [row[i] for row in rows if i < len(row)]
        # Whole numbers that repeat may be IDs, but words that never repeat are the names of rows.
        is_id = all(map(str.isdigit, cells)) and 2 * len({*cells}) <= len(cells) and name not in NO_ID
        if i not in used and (is_id or not shapes[i]) and not TAGS & {*cells} and len({*cells}) < 20:
            roles[OTHER + quoted(name)] = [i]
    roles = {role: places for role, places in roles.items() if places}
    if key not in roles or not any(role.startswith(PRICES) for role in roles):
        raise FileError(f"the row does not have a readable {spoken(key)} and price. Give the columns names")
    return roles


def _by_name(names: Sequence[str]) -> dict[str, int]:
    """The position of each recognised column. Raises FileError if two names are the same."""
    roles: dict[str, int] = {}
    for (role, rank), i in sorted((meaning(name), i) for i, name in enumerate(names) if meaning(name)[0]):
        if roles.setdefault(role, i) != i and meaning(rival := names[roles[role]]) == (role, rank):
            raise FileError(f"both {quoted(rival)} and {quoted(names[i])} name the {role}. Remove one")
    return roles


@lru_cache(1024)
def lacking(names: tuple[str, ...], key: str) -> str | None:
    """What these names lack to be those of prices. pandas gives no name to an index of times."""
    named = {role for role, _ in map(meaning, names)}
    if key not in named and not (key == "time" and ("date" in named or names[:1] == ("",))):
        return key
    listed = key != "time" and ("on_demand" in named or re.search(r"(?i)on.?demand", " ".join(names)))
    return None if named & {"price", "spot"} or listed else "price"


def is_label(role: str) -> bool:
    return role in PRODUCT or role.startswith(OTHER)


def spoken(role: str) -> str:
    return "on-demand price" if role.startswith("on_demand") else role.replace("_", " ")


def shape(cell: str) -> str | None:
    """The role that a cell looks fit for."""
    return next((r for r, form in SHAPES.items() if len(cell) < 80 and re.fullmatch(form, cell, re.I)), None)


def _column_shape(rows: Rows, i: int) -> str | None:
    """The shape of at least half of a column, so that one bad cell does not hide what the column is."""
    shapes = [shape(row[i]) for row in rows if i < len(row)]
    return next((each for each in shapes if each and 2 * shapes.count(each) >= len(shapes)), None)


def _by_content(rows: Rows, shapes: list[str | None]) -> dict[str, int]:
    """The time and the price in a table with no header. Raises FileError if any column is in doubt."""
    first, roles = rows[0], dict[str, int]()
    has_index = shapes[0] == "price" in shapes[1:] and all(row[0].isdigit() for row in rows if row[1:])
    for i, role in list(enumerate(shapes))[has_index:]:
        if role is None and re.fullmatch(r"\d\d?:\d\d.*", first[i]) and roles.get("time") == i - 1:
            roles["date"], roles["time"] = i - 1, i
        elif role in ("time", "price") and role not in roles:
            roles[role] = i
        elif role in roles or not role and first[i] not in TAGS and any(any(r[i : i + 1]) for r in rows):
            doubt = f"could be the {role}, as could column {roles[role] + 1}" if role else "is not recognised"
            raise FileError(f"column {i + 1} ({quoted(first[i])}) {doubt}. Add a header to name the columns")
    return roles


@lru_cache(1024)
def meaning(name: str) -> tuple[str, int]:
    """The role, if any, and rank of the longest known name that only a unit follows: "Price (USD/hour)"."""
    key = re.sub(r"[^a-z0-9]", "", name[:80].lower())
    cuts = (cut for cut in range(len(key), 0, -1) if key[:cut] in _MEANING and _UNITS.fullmatch(key[cut:]))
    return next((_MEANING[key[:cut]] for cut in cuts), ("", 0))
