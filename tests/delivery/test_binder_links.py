import subprocess

import pytest
from binder_links import launch_link, repository
from sphinx.errors import ConfigError


def clone_with(folder, **remotes):
    subprocess.run(["git", "init", "-q"], cwd=folder, check=True)
    for name, address in remotes.items():
        subprocess.run(["git", "remote", "add", name, address], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("https://github.com/OWNER/REPO.git", "https://github.com/OWNER/REPO"),
        ("https://NAME:TOKEN@github.com/OWNER/REPO/", "https://github.com/OWNER/REPO"),
        ("git@gitlab.com:GROUP/TEAM/REPO.git", "https://gitlab.com/GROUP/TEAM/REPO"),
        ("ssh://git@codeberg.org:22/OWNER/REPO", "https://codeberg.org/OWNER/REPO"),
        ("https://git.example.org/OWNER/REPO", None),
        ("../another-clone", None),
        ("file:///srv/github.com/REPO", None),
    ],
)
def test_only_a_remote_on_a_public_host_counts(tmp_path, remote, address):
    assert repository(clone_with(tmp_path, origin=remote), "") == address


def test_origin_comes_first_and_a_given_address_before_that(tmp_path):
    clone = clone_with(tmp_path, fork="git@github.com:OTHER/REPO", origin="git@github.com:OWNER/REPO")
    assert repository(clone, "") == "https://github.com/OWNER/REPO"
    assert repository(clone, "https://git.example.org/REPO.git") == "https://git.example.org/REPO"
    assert repository(clone, "none") is None
    (clone / "unpacked").mkdir()
    assert repository(clone / "unpacked", "") is None
    with pytest.raises(ConfigError, match="whole address"):
        repository(clone, "OWNER/REPO")


@pytest.mark.parametrize(
    ("address", "source"),
    [
        ("https://github.com/OWNER/REPO/tree/main", "gh/OWNER/REPO"),
        ("https://gitlab.com/GROUP/TEAM/REPO", "gl/GROUP%2FTEAM%2FREPO"),
        ("https://git.example.org/REPO", "git/https%3A%2F%2Fgit.example.org%2FREPO"),
    ],
)
def test_a_link_names_the_repository_in_binders_form(address, source):
    assert (
        launch_link(address, "a.ipynb")
        == f"https://mybinder.org/v2/{source}/HEAD?urlpath=lab%2Ftree%2Fa.ipynb"
    )
