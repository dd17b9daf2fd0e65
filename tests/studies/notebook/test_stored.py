from html import escape

import pytest

import simcore


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return simcore.run("second-chance", out=tmp_path_factory.mktemp("second-chance"))


def test_figures_go_by_the_names_of_their_files(result):
    with pytest.raises(simcore.InputError, match="unknown figure 'nope'") as refusal:
        result.plot("nope")
    names = str(refusal.value).partition("choose from ")[2].split(", ")
    assert sorted(names) == sorted(path.stem for path in result.folder.glob("figures/*.png"))
    first, last = (result.plot(name)._repr_png_() for name in (names[0], names[-1]))
    assert result.plot()._repr_png_() == first != last


def test_html_has_the_conclusion(result):
    summary = result._source.summary
    assert escape((summary.conclusion or summary.answer)[0]) in result._repr_html_()


def test_the_frame_is_the_main_view(result):
    assert result.to_frame().equals(result.view("curves"))


def test_a_value_that_the_study_lacks_warns_as_the_command_does(result, command, caplog):
    assert result.view("curves", theta=0.051).empty
    said = ["no row has theta=0.051", "the study has no theta=0.051; the nearest is theta=0.05"]
    assert caplog.messages == said
    printed = command("export", result.folder, "curves", "--where", "theta=0.051").stderr
    assert all(sentence in printed for sentence in said)


def test_only_the_values_that_are_lacking_warn(result, caplog):
    assert len(result.table("boundaries", n=[45, 77])) == 2 and not caplog.messages
    assert len(result.table("boundaries", n=iter([0, 45, None]))) == 1
    assert caplog.messages == ["the study has no n=0; the nearest is n=45"]
    caplog.clear()
    result.table("cube", n=range(100))
    assert len(caplog.messages) == 11 and "88 more values" in caplog.messages[-1]
