import re
from pathlib import Path

import pytest

import cloudrev
from cloudrev import views

REFERENCE = (Path(__file__).parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [*cloudrev.__all__, *views.__all__])
def test_every_public_name_has_an_entry(name):
    assert re.search(rf"^(###|\|) `{name}\b", REFERENCE, re.MULTILINE)
