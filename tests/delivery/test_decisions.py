"""decisions.csv by itself. Nothing is run."""

import pytest
from grader import decisions, store
from grader.marks import Mark

OUT_OF = {"1_utilities": 20, "2_optimal_menu": 20}


@pytest.fixture
def decide(tmp_path, monkeypatch):
    """Applies some rows to a class in which ann has 10 points, and gives everyone's total."""
    monkeypatch.setattr(store, "GRADED", tmp_path)

    def decide(*rows, encoding="utf-8"):
        text = "\n".join(["student,set,points,change,reason", *rows])
        (tmp_path / "decisions.csv").write_text(text, encoding=encoding)
        marks = {("ann", "1_utilities"): Mark("ann", "1_utilities", {}, out_of=20, total=10)}
        decisions.apply(decisions.read(OUT_OF), marks, OUT_OF)
        return {student: mark.total for (student, _), mark in marks.items()}

    return decide


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ([], {"ann": 10}),
        (["ann,1,,2,Bonus", "ann,1,,'-0.5,Late", "ann,1,,−1,Late"], {"ann": 10.5}),
        (["ann,1,,-3,Late", "ann,1,15,,Regraded"], {"ann": 12}),
        (["ann,1,,-30,Copied"], {"ann": 0}),
        (["bob,1,ann,,Group", "ANN,1,0,,Copied", ",,,,"], {"ann": 0, "bob": 0}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_rows_apply_in_any_order(decide, rows, totals, encoding):
    assert decide(*rows, encoding=encoding) == decide(*reversed(rows), encoding=encoding) == totals


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",1,3,,Why", "names no student"),
        ("ann,7,3,,Why", "must be one of 1_utilities, 2_optimal_menu, not 7"),
        ("ann,1,3,,", "no reason"),
        ("ann,1,3,-1,Why", "either the points or the change"),
        ("ann,1,,,Why", "either the points or the change"),
        ("ann,1,-2,,Late", "belongs in the column change"),
        ("ann,1,,-10%,Late", "must be a number of points"),
        ("ann,1,140,,Why", "more than the 20"),
        ("bob,1,14/20,,Why", "must be a number, or the name of a group"),
        ("ann,1,12,5,,Why", "more cells than there are columns"),
        ("ann,2,,-1,Late", "ann has no mark for 2_optimal_menu"),
        ("cy,1,4,,Again", "row 2 already gives cy points"),
        ("bob,1,bob,,Group", "shares another mark"),
    ],
)
def test_a_mistake_is_refused_by_its_row(decide, row, cause):
    with pytest.raises(store.Refusal, match=f"Row 4: .*{cause}"):
        decide("cy,1,3,,On paper", "", row)


def test_points_for_an_unknown_name_are_given_with_a_remark(decide, capsys):
    assert decide("anne,1,3,,On paper") == {"ann": 10, "anne": 3}
    assert "Did you mean ann?" in capsys.readouterr().out
