"""Which product each row belongs to. Nothing that tells two products apart is dropped in silence."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..history import PRODUCT, UNKNOWN, relabel
from ..problems import first_few, quoted, warn
from .step4_columns import ALSO, OTHER, shape

IN_A_NAME = {
    "zone": r"[a-z]{2}(?:-[a-z]+){1,2}-\d(?:-[a-z]{3}-\d)?[a-z]?|[a-z]+\d-az\d+",
    "instance_type": r"[a-z]+\d[a-z\d]*(?:-flex)?\.(?:\d*x?large|nano|micro|small|medium|metal(?:-\d+xl)?)",
    "os": r"(?:suse(?:.?linux)?|linux(?:.?unix)?|windows|(?:ms)?win|sles|rhel|red.?hat)(?:[^/]{0,9}vpc)?",
}
OS_LABELS = {"linux": "Linux/UNIX", "windows": "Windows"}
PAGE_OR_DATE = r"(?i)[-_ ]?(?:20\d\d[-_/]?[01]\d(?:[-_/T]?\d\d)*|page[-_ ]?\d+)"


@dataclass(eq=False)
class File:
    path: Path
    name: str
    table: pa.Table
    unfinished: bool  # its last page has a NextToken

    def add_label(self, role: str, label: str) -> None:
        """Give every row this label, after any that it has."""
        codes, labels = pa.array(np.zeros(len(self.table), np.int32)), [label]
        if role in self.table.column_names:
            column = self.table[role].combine_chunks()
            codes, labels = column.indices, [each + ALSO + label for each in column.dictionary.to_pylist()]
            self.table = self.table.drop_columns(role)
        self.table = self.table.append_column(role, pa.DictionaryArray.from_arrays(codes, labels))

    @cached_property
    def times(self) -> dict[tuple[str, ...], np.ndarray]:
        """The times of each product."""
        frame = self.table.select(["time", *PRODUCT]).to_pandas()
        products = frame["time"].astype(np.int64).groupby([frame[role] for role in PRODUCT])
        return {labels: times.to_numpy() for labels, times in products}


def label(files: list[File]) -> None:
    """Complete each file's labels from its name and its folders."""
    stems_differ = len({file.path.stem for file in files}) == len(files)
    own = {file: file.path.stem if stems_differ else str(file.path) for file in files}
    series = {file: re.sub(PAGE_OR_DATE, "", name) or UNKNOWN for file, name in own.items()}
    several = len(set(series.values())) > 1
    given = {file: file.table.column_names for file in files}
    for file in files:
        for role, pattern in IN_A_NAME.items():
            found = set(re.findall(rf"(?<![a-z\d])(?:{pattern})(?![a-z])", file.name.lower()))
            found = {each for each in found if not any(other.startswith(each) for other in found - {each})}
            if len(found) == 1 and (role not in given[file] or len(file.table[role].unique()) == 1):
                file.add_label(role, *(OS_LABELS.get(each, each) for each in found))
        missing = [role for role in ("instance_type", "zone", "os") if role not in file.table.column_names]
        for role in missing:
            # Nothing says that files with no type or zone hold the same product, so their names part them.
            file.add_label(role, series[file] if role == missing[0] != "os" and several else UNKNOWN)
    rivals = dict.fromkeys(_rivals(files))
    for file in (file for file in rivals if "os" not in given[file]):
        file.add_label("os", own[file])
    if pooled := [file.path for file in rivals if "os" in given[file]]:
        warn(
            f"{first_few(pooled)} hold different records under the same labels for the same hours, and were "
            "merged. If they are different products, such as those of two accounts, read them one at a time."
        )


def _rivals(files: list[File]) -> Iterator[File]:
    """Files that tell different stories of one product at one time, and are not the pages of one request."""
    spans = {file: pc.min_max(file.table["time"]).as_py() for file in files if files[1:]}
    for a, b in combinations((file for file in files if not file.unfinished), 2):
        if spans[a]["min"] < spans[b]["max"] and spans[b]["min"] < spans[a]["max"]:
            for product in a.times.keys() & b.times.keys():
                x, y = a.times[product], b.times[product]
                unshared = np.setxor1d(x, y)
                if ((unshared > max(x.min(), y.min())) & (unshared < min(x.max(), y.max()))).any():
                    yield from (a, b)
                    break


def settled(role: str, labels: pd.Categorical) -> pd.Categorical:
    """One label for each list of them: the first, and any later one that parts rows which share the first."""
    lists = [[part.replace("\xa0", " ").strip() for part in label.split(ALSO)] for label in labels.categories]
    seen, names = defaultdict(set), []
    for parts in lists:
        if role == "zone" and parts[1:] and "-" not in parts[0] and shape(parts[1]) in ("region", None):
            # Every region has a zone "a".
            parts[0] = parts[1] + ("" if parts[0].isalpha() else "-") + parts[0]
        for later in filter(None, parts[1:]):
            seen[parts[0], shape(later)].add(later)
    for first, *rest in lists:
        name = first
        for later in (each for each in rest if each and len(seen[first, shape(each)]) > 1):
            name = later if later.lower().startswith(name.lower()) else f"{name} ({later})"
        names.append(name)
    return relabel(labels, pd.Index(names, dtype=str))


def warn_of_other_labels(table: pa.Table, products: pd.DataFrame) -> None:
    """A column of words that is not understood may be a note, or it may be what parts two products."""
    for role in table.column_names:
        if role.startswith(OTHER) and len(table[role].unique()) > 1:
            words = products.assign(word=table[role].to_pandas()).dropna().drop_duplicates()
            if len(varied := words[words.duplicated(PRODUCT, keep=False)].sort_values(PRODUCT)):
                warn(
                    f"The {role} is not used, but has {first_few(map(quoted, varied['word'][:2]))} for one "
                    "product. If it tells products apart, read its values one at a time."
                )
