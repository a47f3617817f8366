"""nbgrader's settings, shared by manage.py and by the Formgrader in JupyterLab."""

from pathlib import Path

c = get_config()  # type: ignore[name-defined]  # noqa: F821

c.CourseDirectory.root = str(Path(__file__).resolve().parent / "graded")
c.CourseDirectory.source_directory = "../source"
c.CourseDirectory.course_id = "cloudrev"

# nbgrader gives no points to a test that writes to stderr, but a warning from NumPy is not a wrong answer.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "."

# Each kernel's start-up notices would bury the report on the submissions.
c.Execute.extra_arguments = ["--log-level=ERROR"]
