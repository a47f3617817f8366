"""nbgrader's settings, shared by manage.py and by the Formgrader in JupyterLab."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
c = get_config()  # type: ignore[name-defined]  # noqa: F821

c.CourseDirectory.root = str(HERE / "graded")
c.CourseDirectory.source_directory = "../source"
c.CourseDirectory.course_id = "cloudrev"
# Several submissions are graded at once, and each may have to wait its turn to write.
c.CourseDirectory.db_url = f"sqlite:///{HERE / 'graded' / 'gradebook.db'}?timeout=300"

# nbgrader gives no points to a test that writes to stderr, but a warning is not a wrong answer.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "^"

# Each kernel's start-up notices would bury the report on the submissions.
c.Execute.extra_arguments = ["--log-level=ERROR"]
c.Execute.shutdown_kernel = "immediate"

# The Formgrader shows each rubric, and typesets mathematics without the network.
if str(HERE) not in sys.path:
    sys.path.append(str(HERE))
c.HTMLExporter.filters = {"markdown2html": "grader.rubrics.markdown_for_the_formgrader"}
