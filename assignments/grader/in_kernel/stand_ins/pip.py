"""Takes the place of pip while a notebook is graded. It reports the command, and installs nothing."""

import os
import sys
from pathlib import Path


def main(arguments: list[str] | None = None) -> int:
    command = " ".join(["pip", *(sys.argv[1:] if arguments is None else arguments)])
    with Path(os.environ["CLOUDREV_REPORT"]).open("a", encoding="utf-8") as report:
        report.write(f"install\t{command}\n")
    return 0


# Either this is `python -m pip`, or the real pip's own script has imported us.
if __name__ == "__main__" or Path(sys.argv[0]).stem.startswith("pip"):
    sys.exit(main())
