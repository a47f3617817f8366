"""Grades what has been handed in, and keeps the records of it."""

import hashlib
import importlib.util
from concurrent.futures import as_completed
from dataclasses import dataclass
from pathlib import Path

import nbformat

from . import (
    doubts,
    inbox,
    marks,
    migrations,
    reading,
    repair,
    running,
    sets,
    sorting,
    store,
    students,
    submissions,
    trials,
)
from .sets import ProblemSet, Sets
from .store import NO_SET, Record, Records, Refusal
from .submissions import Submission

# Raise this when a change could alter a mark, so that every submission is run again.
METHOD = 3
RESUBMITTED = "resubmitted, so check any marks that you gave before"


@dataclass
class Job:
    """One student's stored work on one set."""

    student: str
    problem_set: ProblemSet
    record: Record

    @property
    def filed_as(self) -> str:
        return store.filed_as(self.student, self.record)

    def path(self, step: str) -> Path:
        return store.notebook_path(step, self.filed_as, self.problem_set.name)

    def run_key(self) -> list[object]:
        """All that a run depends on. If it is as at the last run, there is no need for another."""
        stored = self.path("submitted")
        work = hashlib.sha256(stored.read_bytes() + repr(sets.files_beside(stored)).encode()).hexdigest()
        return [work, self.problem_set.digest, self.problem_set.time_limit, METHOD]

    def needs_a_run(self) -> bool:
        if self.problem_set.faults or not self.path("submitted").exists():
            return False
        return self.record.get("graded") != self.run_key() or not self.path("autograded").exists()


def find_submissions(place: Path, known: Sets, records: Records) -> list[Submission]:
    """The submissions in the folder or zip at `place`. Records under a former name move to today's."""
    try:
        files = inbox.files_in(place)
    except Refusal as refusal:
        raise Refusal(f"{place} {refusal}.") from None
    items, remarks = sorting.sort_out(files, known, records, "" if place.is_dir() else place.stem)
    for remark in remarks:
        print(remark)
    if not items:
        raise Refusal(
            f"{place} holds no submissions. Give each student a folder in it, with their notebooks."
        )
    marked = marks.marked_by_hand()
    migrations.rename_whole_file_names(records, {item.origin.person for item in items}, list(known), marked)
    students.reveal_names(records, submissions.arrivals(items), marked)
    return list(submissions.gather(items, known, records))


def grade(found: list[Submission], known: Sets, records: Records, cores: int | None) -> None:
    """Store each submission that is new, and run each whose work, set or time limit has changed."""
    done = 0

    def announce(student: str, name: str) -> None:
        nonlocal done
        done += 1
        store.save_records(records)
        summary = "; ".join(marks.notes_in(records[student][name])) or "graded"
        print(f"[{done}/{len(found)}] {student} {name}: {summary}", flush=True)

    jobs = []
    for submission in found:
        record = _take_in(submission, records)
        name = submission.problem_set
        job = Job(submission.student, known[name], record) if name in known else None
        if job and job.needs_a_run():
            _prepare(job)
            jobs.append(job)
        else:
            announce(submission.student, name)
    store.save_records(records)

    with running.workers(cores) as pool:
        names = {job.problem_set.name for job in jobs}
        unsound = {name: pool.submit(trials.failed_by_solutions, known[name]) for name in names}
        runs = {pool.submit(running.run_submission, job.problem_set, job.filed_as): job for job in jobs}
        for run in as_completed(runs):
            job = runs[run]
            try:
                run.result()
            except Refusal as refusal:
                job.record["passing"] = [f"nbgrader failed: {refusal}", _not_graded(job.record)]
            else:
                _record_the_run(job, unsound[job.problem_set.name].result())
            announce(job.student, job.problem_set.name)


def _take_in(submission: Submission, records: Records) -> Record:
    """Make a submission the student's stored work, unless it is older than that or cannot be graded."""
    by_set = records.setdefault(submission.student, {})
    if submission.problem_set != NO_SET:
        by_set.pop(NO_SET, None)
    record = by_set.setdefault(submission.problem_set, {"notes": []})
    record["passing"] = []

    if submission.history.is_old or (submission.notebook and migrations.was_superseded(submission, record)):
        # Even so, the file may bring a number by which the roster knows her.
        for key, value in submission.origin.for_record().items():
            record.setdefault(key, value)
        if not submission.history.has_the_newest_file:
            record["passing"] = ["an earlier upload was given again, and the newer work still counts"]
        return record

    record |= submission.origin.for_record()
    if submission.notebook is None:
        record["passing"] = [*submission.notes, _not_graded(record)]
        if "graded" not in record:
            record["notes"] = []
        return record

    if "answers" not in record:
        record["answers"] = migrations.first_answers(submission, record)
    record["notes"] = list(submission.notes)
    if record["answers"] != submission.digest:
        record["notes"].append(RESUBMITTED)
    record |= submission.history.for_record()
    _store(submission, store.filed_as(submission.student, record))
    return record


def _not_graded(record: Record) -> str:
    return (
        "not graded, so the marks are those of an earlier submission" if "graded" in record else "not graded"
    )


def _store(submission: Submission, filed_as: str) -> None:
    """Put a submission where nbgrader looks. Files from an earlier one stay, since this one may need them."""
    path = store.notebook_path("submitted", filed_as, submission.problem_set)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(nbformat.writes(submission.notebook).encode())
    for name, content in submission.beside.items():
        module, _, suffix = name.partition(".")
        hides_a_library = suffix == "py" and module.isidentifier() and importlib.util.find_spec(module)
        means_something_to_nbgrader = name.endswith(".ipynb") or name == "timestamp.txt"
        if not hides_a_library and not means_something_to_nbgrader:
            (path.parent / students.named(name).name[-100:]).write_bytes(content)


def _prepare(job: Job) -> None:
    """Note the scores that the run will replace."""
    with store.gradebook() as gradebook:
        # Two workers that each added the same new student would clash.
        gradebook.update_or_create_student(job.filed_as)
        marks.remember_scores(gradebook, job.student, job.problem_set.name, job.record)


def _record_the_run(job: Job, unsound: dict[str, str]) -> None:
    stored = reading.cells_in(job.path("submitted").read_bytes()) or []
    answered = repair.answered(reading.align(stored, job.problem_set), job.problem_set)
    job.record["doubts"] = list(doubts.about(sets.read(job.path("autograded")), answered, unsound))
    job.record["graded"] = job.run_key()
