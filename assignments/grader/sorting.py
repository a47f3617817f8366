"""Sorts the files handed in by whose they are and which set they answer, and leaves strays out."""

import contextlib
import hashlib
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

from . import reading, students
from .inbox import UNREADABLE, File
from .reading import Cell
from .sets import Sets
from .store import Record, Records
from .students import Origin, Person

CLEAR_MAJORITY = 0.75  # of a download's notebooks. A folder with fewer of one set may hold several downloads.
CORRUPT = "is corrupt, and cannot be read as a notebook"


@dataclass(eq=False)
class Item:
    """A file, and what can be told from it."""

    file: File
    origin: Origin
    certain: bool  # false if the name alone might be chance, and should make no one a student
    cells: list[Cell] | None = None  # None unless it is a notebook that can be read
    # The sets that it answers, or else those that its path or its download shows.
    sets: list[str] = field(default_factory=list)

    @property
    def age(self) -> tuple[int, float, list[int]]:
        """Orders files from old to new. A zip gives them all one time, and then `(2)` follows `(1)`."""
        copies = re.findall(r"(?:\(|-)(\d{1,3})\)?\.ipynb", self.file.path[-1])
        return self.origin.upload, self.file.time, [*map(int, copies)]

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same work, whatever the file is called and wherever it comes from."""
        if self.cells:
            work = [(cell.text, None if cell.is_code else cell.pictures) for cell in self.cells]
            content = repr(work).encode()
        else:
            content = _content(self.file)
        return hashlib.sha256(content).hexdigest()[:16]


def _content(file: File) -> bytes:
    with contextlib.suppress(*UNREADABLE):
        if file.read:
            return file.read()
    return b""


def sort_out(files: list[File], sets: Sets, records: Records, zip_name: str) -> tuple[list[Item], list[str]]:
    """The files that are somebody's, and a remark on each of the others."""
    leaves = _leaves(files, skip_top=_is_wrapped(files, sets, zip_name))
    downloads = _downloads([path for _, path in leaves], sets, records)
    items = []
    by_download: dict[str, list[Item]] = defaultdict(list)  # Files at the top form one download too.
    for file, path in leaves:
        in_download = path[0] in downloads
        items.append(_item(file, path[1:] if in_download else path, in_download, sets))
        if items[-1].origin.person.system:
            by_download[path[0] if in_download else ""].append(items[-1])
    for download in by_download.values():
        _keep_to_one_set(download, records)

    known = {item.origin.person for item in items if item.certain} | set(map(students.named, records))
    numbers = {record.get("canvas") for by_set in records.values() for record in by_set.values()}
    kept, remarks = [], []
    for item in items:
        person = item.origin.person
        is_known = person in known or (person.system == "canvas" and person.number in numbers)
        if (item.certain or is_known) and (person.name or person.number):
            kept.append(item)
        else:
            why = "has no student's name. Give it one" if item.cells else "is no submission"
            remarks.append(f"Left out {item.file}, which {item.file.fault or why}.")
    return kept, remarks


def _keep_to_one_set(download: list[Item], records: Records) -> None:
    """A download is of one assignment. If its notebooks show which set that is, use that for its other files.

    A PDF then belongs to that set. And a notebook of another set, which a student has uploaded by mistake,
    does not replace her graded work on that one.
    """
    counts = Counter(name for item in download if item.cells for name in item.sets)
    if not counts:
        return
    [(name, count)] = counts.most_common(1)
    if count < CLEAR_MAJORITY * counts.total():
        return
    register = students.Register(records, [])
    for item in download:
        earlier = records.get(register.student(item.origin.person), {})
        if item.cells and name not in item.sets and _would_replace(item, earlier.get(item.sets[0], {})):
            fault = (
                f"answers {item.sets[0]}, and was left out. To grade it, give it to `make grade` by itself"
            )
            item.file, item.cells, item.sets = replace(item.file, fault=fault), None, [name]
    notebooks = [item for item in download if item.cells]
    for item in download:
        if not item.sets:
            theirs = [notebook for notebook in notebooks if notebook.origin.person == item.origin.person]
            item.sets = sorted({each for notebook in theirs for each in notebook.sets}) or [name]


def _would_replace(item: Item, record: Record) -> bool:
    """True if the record is of graded work, and this file is not from the assignment that that came from."""
    if item.origin.person.system == "moodle":
        return "graded" in record and record.get("moodle") != item.origin.person.number
    return "graded" in record and item.origin.upload > record.get("upload", 0)


def _leaves(files: list[File], skip_top: bool) -> list[tuple[File, tuple[str, ...]]]:
    """Each file and each empty folder, with its path. `skip_top` leaves the outermost folder out of that."""
    filled_folders = {file.path[:length] for file in files for length in range(len(file.path))}
    paths = [(file, file.path[1:] if skip_top else file.path) for file in files]
    return [(file, path) for file, path in paths if path and file.path not in filled_folders]


def _downloads(paths: list[tuple[str, ...]], sets: Sets, records: Records) -> set[str]:
    """The folders and zips at the top that hold a download from Canvas or Moodle, and so are no student's."""
    people: dict[str, set[Person]] = defaultdict(set)
    for path in paths:
        origin = _from_system(path, sets)
        is_inside = origin is not None and not _from_system(path[:1], sets)
        if origin and is_inside and (_is_notebook(path) or not origin.may_be_chance):
            people[path[0]].add(origin.person)
    # A known student's own folder may hold her own file from Canvas.
    return {top for top, inside in people.items() if len(inside) > 1 or top not in records}


def _is_wrapped(files: list[File], sets: Sets, zip_name: str) -> bool:
    """True of a zip that holds just the folder that it was made from."""
    tops = {file.path[0] for file in files if not file.fault}
    if not zip_name or len(tops) != 1 or _from_system(tuple(tops), sets):
        return False
    paths = [file.path[1:] for file in files]
    entries = {path[0] for path in paths if len(path) > 1 or (path and _is_notebook(path))}
    names = {students.name_before_set(entry, sets) for entry in entries} - {""}
    return tops == {zip_name} or len(names) > 1


def _from_system(path: tuple[str, ...], sets: Sets) -> Origin | None:
    """The first name in a path that Canvas or Moodle gave."""
    for place, part in enumerate(path):
        origin, is_last = students.origin(part, sets), place == len(path) - 1
        # Canvas makes no folders, so `ann_2026_01_b/` is not its work.
        if origin and (is_last or origin.person.system == "moodle" or part.lower().endswith(".zip")):
            return origin if is_last else replace(origin, file=path[-1])
    return None


def _is_notebook(path: tuple[str, ...]) -> bool:
    return bool(re.search(r"\.ipynb(\.json|\.txt)?$", path[-1], re.I))


def _item(file: File, path: tuple[str, ...], in_download: bool, sets: Sets) -> Item:
    """Read a file, and tell its student and its sets. `path` leaves out any folder of a download."""
    # A browser may save a notebook as .json or .txt.
    cells = reading.cells_in(_content(file)) if re.search(r"\.(ipynb|json|txt)$", path[-1], re.I) else None
    answers = reading.sets_in(cells, str(file), sets) if cells else []
    names = answers or [name for name in sets if name in str(file)][-1:]
    if cells is not None and not answers:
        file, cells = replace(file, fault="holds no cell of any problem set that can be told"), None
    elif cells is None and _is_notebook(path) and file.read:
        file = replace(file, fault=CORRUPT)

    is_work = bool(cells) or file.fault == CORRUPT
    origin = _from_system(path, sets)
    if origin and (in_download or students.origin(path[0], sets)):
        return Item(file, origin, is_work or not origin.may_be_chance, cells, names)
    is_empty_folder = not file.read and not file.fault
    if (len(path) > 1 or is_empty_folder) and not path[0].lower().endswith(".zip"):
        return Item(file, Origin(students.named(path[0]), path[-1]), True, cells, names)
    person = students.named(students.name_before_set(path[0], sets))
    return Item(file, Origin(person, path[-1]), is_work, cells, names)
