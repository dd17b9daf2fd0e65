import codecs

import pytest

import studies
from simcore.errors import InputError
from studies.kinds.study import read_study

STUDY = {
    "kind": "decision",
    "theta_crit": 0.1,
    "n": [10, 30],
    "theta": 0.05,
    "policies": [{"rule": "bayes", "level": 0.9}],
}
MIXED = (
    "name,alpha,beta,mean,strength,mean_low,Mean High\nflat,1,1,,,,\ntotal,,,7%,100,,\nset,-,-,-,2,0,0.5\n"
)
WRITTEN = {
    "flat": {"alpha": 1, "beta": 1},
    "total": {"mean": 0.07, "strength": 100},
    "set": {"strength": 2, "mean_low": 0, "mean_high": 0.5},
}


def priors(source):
    return read_study({**STUDY, "priors_file": source}).resolved["priors"]


def test_a_file_makes_the_same_study_as_the_priors_section(saved, tmp_path):
    tabled, written = {**STUDY, "priors_file": saved(MIXED)}, {**STUDY, "priors": WRITTEN}
    assert read_study(tabled).resolved == read_study(written).resolved
    assert read_study(tabled).warnings == []
    policies = studies.run(tabled, out=tmp_path / "out", report=False).table("policies")
    assert dict(zip(policies.prior, policies.mean_high, strict=True)) == {
        "flat": 0.5,
        "total": 0.07,
        "set": 0.5,
    }


def test_percentages_are_scaled_once(saved):
    expected = {"a": {"mean": [0.07], "strength": [10]}}
    assert priors(saved("name;mean (%);strength\na;7,0;10\n")) == expected
    for header in ("mean", "mean %"):
        rows = [["name", header, "strength"], ["a", 0.07, 10]]
        assert (
            priors(saved(rows, dress=lambda sheet: setattr(sheet["B2"], "number_format", "0%"))) == expected
        )


def test_a_row_of_totals_is_no_prior(saved):
    study = read_study({**STUDY, "priors_file": saved("name,alpha,beta\na,1,2\nb,3,4\nTotal,4,6\n")})
    assert list(study.resolved["priors"]) == ["a", "b"]
    assert study.notes[0].endswith("Set aside as totals: row 4.")


@pytest.mark.parametrize(
    "encode",
    [
        *(
            lambda text, name=name: text.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        lambda text: codecs.BOM_UTF8 + text.encode() + b"# caf\xe9",
    ],
)
def test_a_study_file_in_any_encoding_finds_its_table(saved, tmp_path, encode):
    (tmp_path / "tables").mkdir()
    saved(encode("name;alpha;beta\r\ncaf\u00e9;1;1.500\r\n"), "tables/p.csv")
    text = (
        "kind = 'decision'\r\ntheta_crit = 0.1\r\nn = 5\r\ntheta = 0.1\r\n"
        "priors_file = { path = 'tables\\p.csv', decimal = 'comma' }\r\n"
        "policies = [{ rule = 'mean', prior = 'caf\u00e9' }]\r\n"
    )
    assert read_study(saved(encode(text), "s.toml")).resolved["priors"] == {
        "caf\u00e9": {"alpha": [1], "beta": [1500]}
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,alpha,beta\na,1,1\na,2,2\n", "row 3: the name 'a' is in row 2 too"),
        ("name,alpha,beta\n,1,1\n", "row 2: its name is empty"),
        ("name,alpha,beta\na,1,\nb,x,1\n", "row 2.*add beta\n.*row 3.*not a number[^\n]*$"),
        ("name,mean,strength\na,4,10\n", "for 4% write 0.04"),
        ("name,mean,strength\na,0.1,10%\n", "plain number"),
        ("name,mean,strength,mean_hi\na,0.1,10,0.2\n", "did you mean 'mean_high'"),
        ("name,mean,mean,strength\na,0.1,0.2,10\n", "both give mean"),
        ("alpha,beta\n1,1\n", "name column"),
        ("name,alpha,beta\nmine,1,1\n", r"\[priors\] defines 'mine' too"),
        ("name,alpha,beta\nmine(alpha=1),1,1\n", "members of 'mine'"),
    ],
)
def test_mistakes(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_study({**STUDY, "priors": {"mine": {"alpha": [1, 2], "beta": 1}}, "priors_file": saved(text)})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("absent.csv", "cannot read"),
        ({"path": "p.csv", "shet": 1}, "did you mean 'sheet'"),
        ({}, "path is missing"),
    ],
)
def test_an_unread_file_is_the_only_complaint(source, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_study(
            {**STUDY, "priors_file": source, "policies": [*STUDY["policies"], {"rule": "mean", "prior": "a"}]}
        )
    assert len(caught.value.problems) == 1


def test_no_break_spaces_in_a_study_file_are_named(saved):
    with pytest.raises(InputError, match="no-break spaces"):
        read_study(saved("kind =\xa0'decision'\n", "s.toml"))


@pytest.mark.parametrize(
    "row", ["0,0,,,", "5e11,6e11,,,", "1,1,0.1,0.2,1", ",,0.5,0.4,3", ",,0.1,1.1,3", ",,0.1,0.2,-1", ",,,,"]
)
def test_one_bad_row_is_found_among_many_good_ones(saved, row):
    good = ["0,1,,,", "1,0,,,", "1e11,9e11,,,", ",,0,0,0", ",,1,1,9", ",,0,1,1e12"] * 20
    rows = [f"p{place},{keys}" for place, keys in enumerate([*good, row, *good])]
    with pytest.raises(InputError, match=r"row 122: prior 'p120'") as caught:
        priors(saved("\n".join(["name,alpha,beta,mean_low,mean_high,strength", *rows])))
    assert len(caught.value.problems) == 1
