"""What a user starts from: a repository, an empty environment and a browser with no network."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from browser.jupyterlab_driver import HANG_SECONDS
from classroom import FIRST, ROOT, Classroom
from playwright.sync_api import sync_playwright


class Shell:
    """Runs commands with Jupyter's settings kept apart from the user's own."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {
            name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "MAKE"))
        }
        for name in ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]:
            self.env[name] = str(folder / name.lower())
        settings = {
            "ServerApp": {"open_browser": False, "ip": "127.0.0.1", "port": 0},
            "LabApp": {"open_browser": False, "news_url": None, "extension_manager": "readonly"},
        }
        settings["LabApp"]["check_for_updates_class"] = "jupyterlab.NeverCheckForUpdate"
        (folder / "jupyter_config_dir").mkdir()
        (folder / "jupyter_config_dir" / "jupyter_server_config.json").write_text(json.dumps(settings))

    def run(self, *command, cwd=None, succeeds=True, **env):
        result = subprocess.run(
            command, cwd=cwd or self.folder, env=self.env | env, capture_output=True, text=True, timeout=3600
        )
        assert (result.returncode == 0) == succeeds, result.stdout + result.stderr
        return result.stdout + result.stderr

    def activate_new_environment(self):
        self.run(sys.executable, "-m", "venv", "environment")
        # Compiling every installed file would double the time that an install takes.
        self.env["PIP_NO_COMPILE"] = "0"
        self.env["PATH"] = os.pathsep.join([str(self.folder / "environment" / "bin"), self.env["PATH"]])

    @contextmanager
    def jupyter(self, *command, cwd=None):
        """Run a command that starts a Jupyter server. Yields the page that it would open, and its log."""
        log = self.folder / "server.log"
        shutil.rmtree(self.env["JUPYTER_RUNTIME_DIR"], ignore_errors=True)
        with log.open("w") as output:
            server = subprocess.Popen(
                command, cwd=cwd or self.folder, env=self.env, stdout=output, stderr=output, process_group=0
            )
        try:
            deadline = time.monotonic() + HANG_SECONDS
            while "To access the server" not in log.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            # A server that is given a file writes a second page, whose name sorts last.
            pages = Path(self.env["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*-open.html")
            redirect = max(pages).read_text()
            yield re.search('href="(.+?)"', redirect)[1], log
        finally:
            # Asked politely, a server can wait for ever for a kernel that is starting. Kernels die with it.
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()


@pytest.fixture
def shell(tmp_path_factory):
    shell = Shell(tmp_path_factory.mktemp("user"))
    yield shell
    shutil.rmtree(shell.folder / "environment", ignore_errors=True)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A new git repository of the working tree, without the files that git ignores."""
    copy = tmp_path_factory.mktemp("repository")
    names = subprocess.check_output(
        ["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=ROOT, text=True
    )
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Snapshot"]):
        subprocess.run([*git, *step], cwd=copy, check=True, capture_output=True)
    return copy


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )


@pytest.fixture
def page(browser):
    """A page whose requests to other machines are aborted, and listed in `page.outside`."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(1000 * HANG_SECONDS)
    page.outside = []

    def refuse(route):
        page.outside.append(route.request.url)
        route.abort()

    page.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1", "localhost"), refuse)
    yield page
    page.close()


@pytest.fixture(scope="session")
def released_room(tmp_path_factory):
    room = Classroom(tmp_path_factory.mktemp("released"), [FIRST])
    room.manage("release")
    return room


@pytest.fixture
def room(released_room, tmp_path):
    """A class of its own, to which the first set has been released."""
    room = Classroom(tmp_path, [FIRST])
    shutil.copytree(released_room.home, room.home, dirs_exist_ok=True)
    return room
