import math
import re

import pytest
from scipy import integrate, stats

from simcore.errors import InputError
from studies.data_files.open_psa import elements
from studies.data_files.open_psa.fault_tree import read_fault_tree

A, B, C = (f'<basic-event name="{name}"/>' for name in "ABC")
TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def tag(name, *values):
    return f"<{name}>{''.join(v if isinstance(v, str) else floats(v) for v in values)}</{name}>"


def define(kind, name, content="", more=""):
    return f'<define-{kind} name="{name}"{more}>{content}</define-{kind}>'


def model(formula=f"<or>{A}{B}</or>", chance='<float value="0.1"/>', more=""):
    """The top gate is on line 2, A on line 3, and `more` on line 6."""
    lines = [
        '<opsa-mef><define-fault-tree name="T">',
        define("gate", "top", formula),
        define("basic-event", "A", chance),
        define("basic-event", "B", floats(0.2)),
        define("basic-event", "C", floats(0.3)),
        more,
        "</define-fault-tree></opsa-mef>",
    ]
    return "\n".join(lines)


def group(model="beta-factor", factor='<factor><float value="0.1"/></factor>'):
    content = (
        tag("members", '<basic-event name="P"/><basic-event name="Q"/>') + tag("distribution", 0.1) + factor
    )
    return define("CCF-group", "pumps", content, f' model="{model}"')


@pytest.fixture
def read(saved):
    return lambda content, **keys: read_fault_tree([saved(content, "tree.xml")], **keys)


def test_gates_become_blocks_and_unused_definitions_are_dropped(read):
    more = define("gate", "vote", f'<atleast min="2">{A}{B}<event name="alias"/></atleast>') + define(
        "gate", "alias", A
    )
    tree = read(model(f'<or><gate name="vote"/><and>{A}{B}{B}</and></or>', more=more))
    assert (tree.top, tree.structure) == ("top", "series(vote, parallel(A, B))")
    assert tree.blocks == {"vote": "at_least_failed(2, A, B, A)"}
    assert {name: chance.point for name, chance in tree.events.items()} == {"A": 0.1, "B": 0.2}


def test_a_private_name_hides_a_public_one_in_its_own_scope_only(read):
    inner = define("component", "deep", define("gate", "g", A))
    private = define("gate", "g", f"<and>{A}{C}</and>") + define("basic-event", "A", floats(0.5)) + inner
    more = define("component", "c", private, ' role="private"')
    tree = read(model('<or><gate name="c.g"/><gate name="T.c.deep.g"/></or>', more=more))
    assert (tree.structure, tree.blocks) == ("series(T.c.g, A)", {"T.c.g": "parallel(T.c.A, C)"})


@pytest.mark.parametrize(
    ("setting", "states", "structure"),
    [
        ('<constant value="true"/>', {}, "series(A, B)"),
        ('<constant value="false"/>', {}, "parallel(A, B)"),
        ("", {}, "parallel(A, B)"),
        ("", {"H": True}, "series(A, B)"),
        ("", {"H": None}, "at_least_failed(2, A, B, H)"),
    ],
)
def test_house_events_are_worked_out(read, setting, states, structure):
    text = model(
        f'<atleast min="2">{A}{B}<house-event name="H"/></atleast>', more=define("house-event", "H", setting)
    )
    assert read(text, states=states).structure == structure


def test_the_top_is_chosen_among_several(read):
    text = model(more=define("gate", "other", C))
    with pytest.raises(InputError, match="2 top gates, 'top', 'other'; choose one"):
        read(text)
    with pytest.raises(InputError, match="unknown gate 'othr'; did you mean 'other'"):
        read(text, top="othr")
    assert read(text, top="other").structure == read(text, top="T.other").structure == "C"


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (
            tag("lognormal-deviate", 1e-3, 3, 0.95),
            stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2)),
        ),
        (tag("lognormal-deviate", -12, 1.2), stats.lognorm(1.2, scale=math.exp(-12))),
        (tag("normal-deviate", 0.1, 0.01), stats.norm(0.1, 0.01)),
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("gamma-deviate", 0.3, 1e-4), stats.gamma(0.3, scale=1e-4)),
        (tag("beta-deviate", 0.5, 2000.5), stats.beta(0.5, 2000.5)),
        (tag("beta-deviate", 0.02, 3), stats.beta(0.02, 3)),
    ],
)
def test_a_deviate_keeps_its_mean_and_variance(read, deviate, law):
    chance, mean = read(model(chance=deviate)).events["A"], law.mean()
    assert chance.point == pytest.approx(mean, rel=1e-12)
    assert chance.strength == pytest.approx(mean * (1 - mean) / law.var() - 1, rel=1e-5)


def variance_of(chance):
    return chance.point * (1 - chance.point) / (chance.strength + 1)


def test_an_uncertain_rate_keeps_its_point_value_and_variance(read):
    text = model(chance=tag("exponential", tag("gamma-deviate", 2, 1e-3), TIME))
    chance = read(text, mission_time=100).events["A"]
    assert chance.point == pytest.approx(-math.expm1(-0.2), rel=1e-14)
    # The gamma's Laplace transform gives the moments of exp(-rate * time).
    assert variance_of(chance) == pytest.approx(1.2**-2 - 1.1**-4, rel=1e-5)
    # This point value leaves no room for the variance, so the strength is that at the true mean.
    mean, variance = 1 - 6**-2, 11**-2 - 6**-4
    late = read(text, mission_time=5000).events["A"]
    assert late.strength == pytest.approx(mean * (1 - mean) / variance - 1, rel=1e-5)


def test_a_probability_is_held_below_1(read):
    beyond = stats.lognorm(1, scale=math.exp(-2)).sf
    mean, square = integrate.quad(beyond, 0, 1)[0], integrate.quad(lambda p: 2 * p * beyond(p), 0, 1)[0]
    chance = read(model(chance=tag("lognormal-deviate", -2, 1))).events["A"]
    assert variance_of(chance) == pytest.approx(square - mean**2, rel=1e-3)


def test_a_parameter_is_one_draw_and_deviates_are_several(read):
    uniform, p = tag("uniform-deviate", 0, 1), '<parameter name="p"/>'
    variances = [
        variance_of(read(model(chance=chance, more=define("parameter", "p", uniform))).events["A"])
        for chance in (
            tag("div", tag("add", p, p), 2),
            tag("mul", p, uniform),
            tag("mul", p, uniform, uniform),
        )
    ]
    assert variances == pytest.approx([1 / 12, 1 / 9 - 1 / 16, 1 / 27 - 1 / 64], rel=1e-5)


def test_arithmetic(read):
    chance = tag("div", tag("sub", tag("add", 1, 2, 4), 1, 3), '<int value="10"/>', 2)
    assert read(model(chance=chance)).events["A"].point == 0.15


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(tag("not", A)), "line 2: <not> is not supported: simcore takes"),
        (model(more=define("gate", "unused", tag("xor", A, B))), "line 6: <xor> is not supported"),
        (
            model(chance=tag("Weibull", 1, 2, 0, TIME)),
            "line 3: <Weibull> is not supported in <define-basic-event>",
        ),
        (model(more=define("substitution", "s")), "line 6: <define-substitution name='s'> is not supported"),
        (model(more='<xi:include href="more.xml"/>'), "line 6: <include> is refused"),
        (model('<basic-event name="A" negated="true"/>'), "has the attribute 'negated'"),
        (model(chance="0.1"), "line 3: <define-basic-event name='A'> holds text"),
        (model(tag("atleast", A, B)), 'line 2: <atleast> needs min="..."'),
        (model(f'<atleast min="3">{A}{B}</atleast>'), "from 1 to its 2 inputs"),
        (model("<and/>"), "<and> has no inputs"),
        (model(A + B), "must hold one formula, not 2"),
        (model('<constant value="yes"/>'), "write true or false"),
        (model('<gate name="A"/>'), "asks for a gate, but names the <define-basic-event>"),
        (model('<event name="a"/>'), "is not defined; did you mean 'A'?"),
        (
            model('<event name="P"/>', more=define("basic-event", "P", more=' role="privat"')),
            "write public or private",
        ),
        (
            model(
                '<event name="P"/>', more=define("component", "c", define("gate", "P", A), ' role="private"')
            ),
            "goes by 'T.c.P'",
        ),
        (model(more=define("gate", "A", B)), "tree.xml, line 3 too"),
        (
            model('<gate name="g"/>', more=define("gate", "g", '<gate name="top"/>')),
            "depends on itself, through",
        ),
        (
            model(chance='<parameter name="p"/>', more=define("parameter", "p", '<parameter name="p"/>')),
            "on itself",
        ),
        (model(chance='<parameter name="p"/>'), "line 3: <parameter name='p'> is not defined"),
        (
            model(
                chance='<parameter name="p"/>', more=define("parameter", "p", floats(0.1), ' unit="years-1"')
            ),
            "has unit='years-1'",
        ),
        (model(chance=floats("0,1")), "has value='0,1'"),
        (model(chance=floats("nan")), "has value='nan'"),
        (model(chance=floats(1.5)), "is 1.5, but a probability"),
        (model(chance=tag("div", 1, 0)), "<div> gives no finite number"),
        (model(chance=tag("exponential", -1, 1)), "neither may be negative"),
        (model(chance=tag("lognormal-deviate", 0.1, 3, 95)), "has 0.1, 3, 95, but takes a mean"),
        (
            model(chance=tag("normal-deviate", tag("uniform-deviate", 0, 1), 0.1)),
            "a deviate among its arguments",
        ),
        (model(chance=tag("mul", *[tag("uniform-deviate", 0, 1)] * 4)), "depends on 4 deviates"),
        (model(more=group("MGL")), "line 6: <define-CCF-group name='pumps'> has model='MGL'"),
        (model(more=group(factor="")), "must hold one each of"),
        (model(more=group() + define("basic-event", "P")), "a common-cause group defines its members"),
        (model("<or>"), "line 2: it is not well-formed XML (mismatched tag)"),
        ("<html/>", "does not start an Open-PSA model"),
        ("<opsa-mef/>", "has no <define-gate>"),
        (f"<opsa-mef>{define('gate', 'g', tag('or', A, B))}</opsa-mef>", "if the model spans files"),
        ("", "is empty"),
        ('<?xml version="1.0" encoding="klingon"?>' + model(), "unknown encoding 'klingon'"),
    ],
    ids=lambda value: "" if "opsa-mef" in value else value,
)
def test_mistakes_are_named(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_mistakes_are_gathered_over_files_and_repeats_are_told_once(saved):
    first = saved(model(tag("not", A), more=define("gate", "g", tag("not", B))), "a.xml")
    with pytest.raises(InputError) as caught:
        read_fault_tree([first, saved(model(tag("xor", A, B)), "b.xml"), first.with_name("c.xml")])
    one, two, three = caught.value.problems
    assert "a.xml, line 2: <not>" in one and one.endswith("(also on line 6)")
    assert "b.xml, line 2: <xor>" in two and three.startswith("cannot read")


@pytest.mark.parametrize(
    ("doctype", "message"),
    [
        ('[<!ENTITY a "0.1">]', "declares an entity"),
        ('[<!ENTITY a SYSTEM "{}">]', "declares an entity"),
        ('[<!ENTITY % a SYSTEM "{}"> %a;]', "declares an entity"),
        ('SYSTEM "{}"', "refers to another file"),
    ],
)
def test_entities_and_external_references_are_refused(read, saved, doctype, message):
    other = saved('<!ENTITY a "0.1">', "other.dtd")
    with pytest.raises(InputError, match=f"line 1: its DOCTYPE {message}"):
        read(f"<!DOCTYPE opsa-mef {doctype.format(other.as_uri())}>" + model(chance=floats("&a;")))


def test_an_oversize_file_is_refused(read, monkeypatch):
    monkeypatch.setattr(elements, "MAX_MODEL_BYTES", 10**6)
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        read(model() + " " * 10**6)


NAMED = model().replace('"A"', '"\u0416\u00a7"')
SCHEMA = '<opsa-mef xmlns="urn:mef" xmlns:xsi="urn:xsi" xsi:noNamespaceSchemaLocation="mef.xsd" name="m">'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{NAMED}'


@pytest.mark.parametrize(
    "content",
    [
        declared("UTF-8").encode("utf-8-sig"),
        declared("UTF-8").encode("utf-16"),
        declared("UTF-16").encode("utf-16-be"),
        declared("utf-16").encode(),
        declared("windows-1251").encode("cp1251"),
        declared("Shift_JIS").encode("shift_jis"),
        "\n " + declared("UTF-8").replace("\n", "\r\n"),
        "<!DOCTYPE opsa-mef>" + NAMED,
        "<!DOCTYPE open-psa [<!ELEMENT open-psa ANY>]>" + NAMED.replace("opsa-mef", "open-psa"),
        NAMED.replace("<opsa-mef>", SCHEMA),
        re.sub("<(/?)", r"<\1m:", NAMED).replace("<m:opsa-mef", '<m:opsa-mef xmlns:m="urn:mef"'),
        NAMED.replace("<or>", '<attributes><attribute name="a" value="b"/></attributes><!-- c --><or>'),
        NAMED.replace('"0.1"', '" 1.0E-001 "'),
    ],
    ids=range(13),
)
def test_files_as_people_save_them(read, content):
    tree = read(content)
    assert (tree.structure, tree.events["\u0416\u00a7"].point) == ("series(\u0416\u00a7, B)", 0.1)
