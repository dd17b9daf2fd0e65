"""Random fault trees, written as Open-PSA files with scopes that reuse names, against a sum over all states."""

import math
import random
import tempfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from simcore.system.moments.program import MEAN, evaluate
from studies.kinds.study import read_study
from studies.kinds.system.read import model_of
from tests.oracles.fault_trees import top_probability
from tests.soak.harness import assert_close, check, log_uniform

# Each scope's own role. One without takes that of the scope around it.
SCOPES = {
    "Plant": None,
    "Plant.a": "private",
    "Plant.a.in": None,
    "Plant.b": "public",
    "Power": None,
    "Power.a": "private",
}
PRIVATE_SCOPES = ("Plant.a", "Plant.a.in", "Power.a")
PLAIN_NAMES = ["V", "P", "G", "x-1", "Top", "top", "series", "K_2"]
ODD_NAMES = ["pump (A), east", "it's", '"q"', "2", "\u00d6l & <gas>", "part 1", "a  b"]


def _formula(rng, names, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(names) if rng.random() < 0.97 else rng.random() < 0.5
    inputs = [_formula(rng, names, rng.randrange(depth)) for _ in range(rng.randint(1, 5))]
    return rng.choice([1, 1, len(inputs), rng.randint(1, len(inputs))]), inputs


def _draw(rng):
    unknowns = {
        f"u{n}": (log_uniform(rng, 0.02, 0.4), log_uniform(rng, 5, 200)) for n in range(rng.randint(0, 2))
    }
    events = {
        f"e{n}": rng.choice([*unknowns, *(log_uniform(rng, 1e-5, 0.7) for _ in range(4))])
        for n in range(rng.randint(2, 9))
    }
    groups, free = {}, rng.sample(list(events), len(events))
    while len(free) > 2 and len(groups) < 2 and rng.random() < 0.35:
        members = [free.pop() for _ in range(rng.randint(2, 3))]
        groups[f"c{len(groups)}"] = members, log_uniform(rng, 0.01, 0.5)
        events |= dict.fromkeys(members, events[members[0]])
    houses = {f"h{n}": rng.random() < 0.5 for n in range(rng.choice([0, 0, 1, 2]))}
    gates = {}
    for n in range(rng.randint(1, 8)):
        gates[f"g{n}"] = _formula(rng, [*events, *houses, *gates, *list(gates)[-2:]], rng.randint(1, 3))
    keys = rng.choice([{}, {"default_strength": 40}])
    model = {"gates": gates, "houses": houses, "events": events, "groups": groups, "unknowns": unknowns}
    return {**model, "keys": keys, "style": rng.randrange(10**6)}


class Writer:
    """Gives each definition a scope, a role and a name that others may have too."""

    def __init__(self, rng, gates, houses, events, groups, unknowns, names=(*PLAIN_NAMES, *ODD_NAMES)):
        self.rng, self.placed, self.names = rng, {}, names
        self.kinds = {"gate": gates, "house-event": houses, "basic-event": events, "parameter": unknowns}
        self.text = {scope: [] for scope in (*SCOPES, "")}
        for group, (members, _) in groups.items():
            self.place([group, *members], SCOPES)
        for key in (*gates, *houses, *events, *unknowns):
            if key not in self.placed:
                self.place([key], SCOPES if key in gates else self.text)
        for key, formula in gates.items():
            self.define("gate", key, self.formula(formula, self.placed[key][0]))
        for key, state in houses.items():
            self.define("house-event", key, self.formula(state, "") if state or rng.random() < 0.5 else "")
        for key, (mean, strength) in unknowns.items():
            shapes = self.numbers(mean * strength, (1 - mean) * strength)
            self.define("parameter", key, f"<beta-deviate>{shapes}</beta-deviate>")
        for key, chance in events.items():
            if not any(key in members for members, _ in groups.values()):
                self.define("basic-event", key, self.chance(chance, self.placed[key][0]))
        for key, (members, beta) in groups.items():
            listed = "".join(f"<basic-event name={quoteattr(self.placed[one][2])}/>" for one in members)
            total = self.chance(events[members[0]], self.placed[key][0])
            parts = f'<distribution>{total}</distribution><factor level="{len(members)}">{self.numbers(beta)}</factor>'
            self.define("CCF-group", key, f"<members>{listed}</members>{parts}", ' model="beta-factor"')

    def place(self, keys, scopes):
        scope = self.rng.choice(list(scopes))
        is_private = scope in PRIVATE_SCOPES
        if scope and len(keys) == 1 and self.rng.random() < 0.3:
            is_private = not is_private
        for key in keys:
            # A name outside every scope has no path, so nothing may hide it.
            taken = {
                name
                for own, private, name in self.placed.values()
                if own == scope or not (own and scope and (private or is_private))
            }
            self.placed[key] = (
                scope,
                is_private,
                self.rng.choice([name for name in (*self.names, key) if name not in taken]),
            )

    def define(self, kind, key, content, more=""):
        scope, is_private, name = self.placed[key]
        if is_private != (scope in PRIVATE_SCOPES):
            more += f' role="{"private" if is_private else "public"}"'
        label = self.rng.choice(["", "<label>t &gt; 60 s</label>"])
        self.text[scope].append(
            f"<define-{kind} name={quoteattr(name)}{more}>{label}{content}</define-{kind}>\n"
        )

    def name_from(self, scope, key):
        home, is_private, name = self.placed[key]
        path = f"{home}.{name}"
        ways = [path] if home else []
        if scope and path.startswith(f"{scope}."):
            ways += [path.removeprefix(f"{scope}.")] * 2
        if not is_private and not any(
            own == scope != home and n == name for own, _, n in self.placed.values()
        ):
            ways += [name] * 2
        return self.rng.choice(ways)

    def reference(self, scope, key):
        kind = next(kind for kind, keys in self.kinds.items() if key in keys)
        tags = [kind] if kind == "parameter" else [kind, "event", f'event type="{kind}"']
        return f"<{self.rng.choice(tags)} name={quoteattr(self.name_from(scope, key))}/>"

    def formula(self, formula, scope):
        if isinstance(formula, bool):
            return f'<constant value="{str(formula).lower()}"/>'
        if isinstance(formula, str):
            return self.reference(scope, formula)
        least, inputs = formula
        tag = {1: "or", len(inputs): "and"}.get(least, f'atleast min="{least}"')
        return f"<{tag}>{''.join(self.formula(part, scope) for part in inputs)}</{tag.split()[0]}>"

    @staticmethod
    def numbers(*values):
        return "".join(f'<float value="{value!r}"/>' for value in values)

    def chance(self, chance, scope):
        if isinstance(chance, str):
            return self.reference(scope, chance)
        rate = self.numbers(-math.log1p(-chance) / 8760)
        return self.rng.choice(
            [
                self.numbers(chance),
                f"<exponential>{rate}<system-mission-time/></exponential>",
                f'<mul><int value="4"/>{self.numbers(chance / 4)}</mul>',
            ]
        )

    def scope(self, path):
        inner = [self.scope(one) for one in SCOPES if one.rpartition(".")[0] == path]
        parts = self.rng.sample([*self.text[path], *inner], len(self.text[path]) + len(inner))
        tag = "define-component" if "." in path else "define-fault-tree"
        role = f' role="{SCOPES[path]}"' if SCOPES[path] else ""
        return f'<{tag} name="{path.rpartition(".")[2]}"{role}>\n{"".join(parts)}</{tag}>\n'

    def save(self, folder):
        files = {}
        for part in (
            self.scope("Plant"),
            self.scope("Power"),
            f"<model-data>{''.join(self.text[''])}</model-data>",
        ):
            files.setdefault(Path(folder, f"{self.rng.randrange(3)}.xml"), []).append(part)
        for path, parts in files.items():
            path.write_text(f"<opsa-mef>{''.join(parts)}</opsa-mef>", encoding="utf-8")
        return sorted(files)


def mean_of(study):
    """From the resolved study alone, as a result folder has it."""
    model = model_of(study.resolved)
    return evaluate(
        model.means_only, model.values_at(model.betas), np.zeros((len(model.types), 1), np.int64)
    )[MEAN, 0]


@check(_draw, cases=400, quick=25)
def random_models(gates, houses, events, groups, unknowns, keys, style):
    writer, top = Writer(random.Random(style), gates, houses, events, groups, unknowns), list(gates)[-1]
    with tempfile.TemporaryDirectory() as folder:
        study = {"kind": "system", "model": writer.save(folder), "top": writer.name_from("", top), **keys}
        found = mean_of(read_study(study))
    if not keys:
        events = {
            name: unknowns[chance][0] if chance in unknowns else chance for name, chance in events.items()
        }
        unknowns = {}
    for name, (members, _) in groups.items() if keys else ():
        if (chance := events[members[0]]) not in unknowns:
            unknowns = unknowns | {name: (chance, keys["default_strength"])}
            events = events | dict.fromkeys(members, name)
    # A deviate's strength is kept to six digits.
    assert_close(
        found, top_probability(top, gates, houses, events, groups, unknowns), 1e-6 if keys else 1e-11
    )
