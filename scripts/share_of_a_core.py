"""Run a command on a share of one core, as on a busy host: `python scripts/share_of_a_core.py 5 COMMAND...`.

It needs Linux, where a process can be tied to a core.
"""

import os
import subprocess
import sys

# A rival stops by itself if this script is killed before it can stop them.
RIVAL = "import os, sys\nwhile os.getppid() == int(sys.argv[1]): pass"


def run_on_a_share(parts: int, command: list[str]) -> int:
    """The command's exit code, after it has run beside `parts - 1` busy rivals on one core."""
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    # Linux shares a core equally among sessions, and Jupyter starts each kernel in a new one.
    rivals = [
        subprocess.Popen([sys.executable, "-c", RIVAL, str(os.getpid())], start_new_session=True)
        for _ in range(parts - 1)
    ]
    try:
        return subprocess.run(command, check=False).returncode
    finally:
        for rival in rivals:
            rival.kill()


if __name__ == "__main__":
    sys.exit(run_on_a_share(int(sys.argv[1]), sys.argv[2:]))
