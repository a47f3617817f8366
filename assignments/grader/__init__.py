"""The steps behind manage.py. nbgrader makes the handouts and keeps the gradebook.

Setting a problem set
    starters adds a problem, leaks finds what would give an answer away, and handouts releases the set.

Grading, which grading.py leads
    inbox lists the files, sorting says whose they are, and students gives each person one name.
    history says which files are new. submissions makes one notebook of them, with reading and repair.
    running runs it, in a place that isolation prepares, under a stopwatch. doubts looks at the result.

Reporting, which reporting.py leads
    marks reads the gradebook, and decisions applies the instructor's own table.
    feedback writes the students' pages. roster reads a class list, and uploads writes the marks for it.

store says what is kept between runs. Only migrations knows how earlier versions kept it.
"""
