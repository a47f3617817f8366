"""What each column of a file means, going by its name or by its contents."""

import re
from collections.abc import Sequence

from .problems import quoted

# Names are compared in lower case, without spaces or punctuation. Where two compete, the earlier one wins.
NAMES = {
    "time": "timestamp datetime time ts epoch unixtime unixtimestamp epochtime",
    "date": "date day",
    "price": "spotprice price spot hourlyprice cost hourlycost rate value usd",
    "on_demand": "ondemand ondemandprice ondemandcost odprice listprice",
    "zone": "availabilityzone zone az availabilityzonename zonename availabilityzoneid zoneid azid",
    "region": "region regionname regioncode",
    "instance_type": "instancetype apiname instance type instancename",
    "os": "productdescription os operatingsystem platform product description",
}
LABELS = ("zone", "region", "instance_type", "os")
_MEANING = {name: (role, rank) for role, names in NAMES.items() for rank, name in enumerate(names.split())}
_UNITS = re.compile(r"(?:in)?(?:usd|dollars?)?(?:(?:per)?(?:hour|hr|h))?|utc|gmt|iso|s|ms|(?:milli)?seconds")

SHAPES = {
    "time": re.compile(
        r"\d{9,19}(?:[.,]\d+)?|/Date\(.*"  # time since 1970
        r"|\d{8}T\d{4}.*"  # compact ISO 8601
        r"|(?:[a-z]+,? )?\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[T ,_].*)?"  # a date in digits
        r"|(?=.*\d\D+\d).{0,14}\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b.{0,3}\d.*",
        re.IGNORECASE,
    ),
    "price": re.compile(
        r"(?:US\$|USD|[^\w\s])?\s?-?[.,]?\d[\d.,]*(?:e[-+]?\d+)?\s?(?:USD|[^\w\s])?", re.IGNORECASE
    ),
    "zone": re.compile(r"[a-z]{2}(?:-[a-z]+)+-\d[-\w]*|[a-z]+\d(?:-\w+)?-az\d+", re.IGNORECASE),
    "instance_type": re.compile(
        r"[a-z][-\w]*\.(?:\d*x?large|nano|micro|small|medium|metal[-\w]*)", re.IGNORECASE
    ),
    "os": re.compile(r"(?:linux|windows|suse|red hat|rhel|ubuntu|mswin).*", re.IGNORECASE),
}

# The text of AWS's two tools starts each record with a tag. Their columns are known by the tag and the count.
TAGGED = {
    ("SPOTINSTANCEPRICE", 5): "- price time instance_type os",
    ("SPOTINSTANCEPRICE", 6): "- price time instance_type os zone",
    ("SPOTPRICEHISTORY", 6): "- zone instance_type os price time",
    ("SPOTPRICEHISTORY", 7): "- zone - instance_type os price time",
}

Roles = dict[str, int]


def roles_by_name(names: Sequence[str]) -> Roles:
    """The position of each recognised column. Raises ValueError if two names are the same."""
    found = sorted((meaning, i) for i, name in enumerate(names) if (meaning := _meaning(name)))
    roles: Roles = {}
    for (role, rank), i in found:
        if role in roles and _meaning(names[roles[role]]) == (role, rank):
            raise ValueError(
                f"both {quoted(names[roles[role]])} and {quoted(names[i])} name the {role}. Remove one"
            )
        roles.setdefault(role, i)
    if "date" in roles and "time" not in roles:
        roles["time"] = roles.pop("date")
    return roles


def spoken(role: str) -> str:
    return "on-demand price" if role == "on_demand" else role.replace("_", " ")


def is_name(cell: str) -> bool:
    return _meaning(cell) is not None


def shape(cell: str) -> str | None:
    """The role that a cell looks fit for."""
    return next(
        (role for role, pattern in SHAPES.items() if len(cell) < 80 and pattern.fullmatch(cell)), None
    )


def column_shape(rows: Sequence[Sequence[str]], i: int) -> str | None:
    """The commonest shape in a column, so that one bad cell does not hide what the column is."""
    shapes = [role for row in rows if i < len(row) and (role := shape(row[i]))]
    return max(shapes, key=shapes.count, default=None)


def roles_by_content(rows: Sequence[Sequence[str]]) -> Roles:
    """The columns of a table with no header. Raises ValueError unless every one of them is accounted for."""
    first = rows[0]
    if known := TAGGED.get((first[0], len(first))):
        return {role: i for i, role in enumerate(known.split()) if role != "-"}
    filled = [i for i in range(len(first)) if any(any(row[i : i + 1]) for row in rows)]
    shapes = {i: column_shape(rows, i) for i in filled if not is_tag(first[i])}
    numbers = [i for i in shapes if shapes[i] == "price"]
    if (
        len(numbers) > 1
        and numbers[0] == 0
        and all(row[0].isdigit() for row in rows if len(row) >= len(first))
    ):
        del shapes[0]  # an index column
    roles: Roles = {}
    for i, role in shapes.items():
        if role is None and re.fullmatch(r"\d\d?:\d\d.*", first[i]) and roles.get("time") == i - 1:
            roles["date"], roles["time"] = i - 1, i
        elif role is None or role in roles:
            doubt = (
                f"could be the {role}, but so could column {roles[role] + 1}" if role else "is not recognised"
            )
            raise ValueError(
                f"column {i + 1} ({quoted(first[i])}) {doubt}. Add a header that names the columns"
            )
        else:
            roles[role] = i
    return roles


def is_tag(cell: str) -> bool:
    return any(cell == tag for tag, _ in TAGGED)


def _meaning(name: str) -> tuple[str, int] | None:
    key = re.sub(r"[^a-z0-9]", "", name[:80].lower())
    # The longest known name, followed by nothing but a unit: "Spot price (USD/hour)".
    cuts = (cut for cut in range(len(key), 0, -1) if key[:cut] in _MEANING and _UNITS.fullmatch(key[cut:]))
    return next((_MEANING[key[:cut]] for cut in cuts), None)
