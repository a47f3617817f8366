"""Times a cell in a way that does not depend on how busy the machine is.

A cell is charged for the processor time that it uses, and for the time that it sleeps. It is not charged
while it is ready to run, and waits its turn.
"""

import contextlib
import sys
import time

import psutil

LOOK_EVERY = 0.5  # seconds
# A process that sleeps in short naps still uses a little of the processor.
IDLE_SHARE = 0.05


class Stopwatch:
    """Starts when it is made. `seconds` must be called about every LOOK_EVERY seconds, to notice sleep."""

    def __init__(self, kernel: psutil.Process) -> None:
        self.kernel = kernel
        self.charged = 0.0
        self.last_look, self.last_used = time.monotonic(), self._processor_time()

    def seconds(self) -> float:
        """The time that the kernel, and the programs that it started, have been charged for."""
        now, used = time.monotonic(), self._processor_time()
        newly_used = max(used - self.last_used, 0)
        # If we were kept waiting ourselves, we cannot know what the kernel did meanwhile.
        observed = min(now - self.last_look, 2 * LOOK_EVERY)
        is_asleep = newly_used < IDLE_SHARE * observed and not self._is_waiting_its_turn()
        self.charged += observed if is_asleep else newly_used
        self.last_look, self.last_used = now, used
        return self.charged

    def _processes(self) -> list[psutil.Process]:
        try:
            return [self.kernel, *self.kernel.children(recursive=True)]
        except psutil.Error:
            return []

    def _processor_time(self) -> float:
        total = 0.0
        for process in self._processes():
            with contextlib.suppress(psutil.Error):  # It may just have ended.
                times = process.cpu_times()
                total += times.user + times.system + times.children_user + times.children_system
        return total

    def _is_waiting_its_turn(self) -> bool:
        """Only Linux tells. Elsewhere, a process that gets almost no time counts as asleep."""
        if sys.platform != "linux":
            return False
        held_up = (psutil.STATUS_RUNNING, psutil.STATUS_STOPPED, psutil.STATUS_DISK_SLEEP)
        for process in self._processes():
            with contextlib.suppress(psutil.Error):
                if any(psutil.Process(thread.id).status() in held_up for thread in process.threads()):
                    return True
        return False
