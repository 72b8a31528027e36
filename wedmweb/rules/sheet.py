"""A rule set as the editor's text fields, and those fields as a rule set again.

The fields follow `base`, the rule set that the page was made from. Terms go by their place in it.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

from controllers import fuzzy
from controllers.fuzzy import ANY, Methods, Problem, Rule, Term, Variable
from controllers.fuzzy.grids import cell_of, layout_of, term_meant
from controllers.fuzzy.review import doubts
from controllers.strategies.base import misfits

SPARE_RULES = 3


def cell_field(output: int, places: tuple[int, ...]) -> str:
    return "-".join(map(str, ("cell", output, *places)))


def fields_of(base: fuzzy.RuleSet) -> dict[str, str]:
    fields = {f"gain-{name}": _text(gain) for name, gain in base.gains.items()}
    fields |= {f"method-{name}": method for name, method in base.methods._asdict().items()}
    for v, each in enumerate(base.variables):
        fields |= {
            f"name-{v}": each.name,
            f"range-{v}": _text(each.low, each.high),
            f"default-{v}": _text(each.default),
        }
        for t, term in enumerate(each.terms):
            fields |= {
                f"term-{v}-{t}-name": term.name,
                f"term-{v}-{t}-shape": term.shape,
                f"term-{v}-{t}": _text(*term.points),
            }
    is_grid = layout_of(base)
    for r, rule in enumerate(base.rules):
        if is_grid:
            places = cell_of(base, rule)
            fields |= {
                cell_field(o, places): name for o, name in enumerate(rule.then) if name != ANY
            }
        else:
            fields |= {f"rule-{r}-{v}": name for v, name in enumerate((*rule.when, *rule.then))}
            fields |= {
                f"weight-{r}": _text(rule.weight),
                f"join-{r}": "or" if rule.any_of else "and",
            }
    return fields


def _text(*numbers: float) -> str:
    return " ".join(f"{number:.15g}" for number in numbers)


class Sheet:
    """`errors` keep a draft from being saved, and `warnings` from being approved.

    Both are by field; the key "" holds those that belong to none. `rule_set` is None with errors.
    """

    def __init__(self, base: fuzzy.RuleSet, kind: str, fields: Mapping[str, str]) -> None:
        self.base, self.fields = base, fields
        self.errors: dict[str, list[str]] = defaultdict(list)
        self.warnings: dict[str, list[str]] = defaultdict(list)
        self.spellings: dict[str, str] = {}
        """What a field was taken to mean, where that is not what was typed."""
        self.rule_fields: list[list[str]] = []
        """For each rule, the field of each variable. A grid has none for its inputs."""
        self._term_places: list[list[int]] = []
        self._is_grid = layout_of(base) is not None

        self.variables = [self._variable(v, each) for v, each in enumerate(base.variables)]
        inputs, outputs = (
            tuple(self.variables[: len(base.inputs)]),
            tuple(self.variables[len(base.inputs) :]),
        )
        rules = tuple(self._grid_rules() if self._is_grid else self._listed_rules())
        methods = Methods(*(self._get(f"method-{name}") for name in Methods._fields))
        gains = {name: self._numbers(f"gain-{name}", 1)[0] for name in base.gains}
        self.rule_set = None
        try:
            self.rule_set = fuzzy.RuleSet(
                base.name, inputs, outputs, rules, methods, gains, base.source
            )
        except fuzzy.RuleSetError as error:
            self._file(self.errors, error.problems)
        self._file(self.warnings, misfits(kind, inputs, outputs, gains) if kind else [])
        self._file(self.warnings, list(doubts(inputs, outputs, rules)))

    def _get(self, field: str) -> str:
        return self.fields.get(field, "").strip()

    def _numbers(self, field: str, count: int | None = None) -> tuple[float, ...]:
        """NaN for what is no number, which the rule set's own checks then report."""
        words = re.split(r"[\s;]+|,\s", self._get(field).strip("[]").replace("\N{MINUS SIGN}", "-"))
        numbers = tuple(_number(word) for word in words if word)
        return numbers if count in (None, len(numbers)) else (math.nan,) * (count or 0)

    def _variable(self, v: int, stored: Variable) -> Variable:
        """An emptied term is gone, and the spare row after the last adds one."""
        kept = [
            t
            for t in range(len(stored.terms) + 1)
            if self._get(f"term-{v}-{t}-name") or self._get(f"term-{v}-{t}")
        ]
        self._term_places.append(kept)
        terms = (
            Term(
                self._get(f"term-{v}-{t}-name"),
                self._get(f"term-{v}-{t}-shape"),
                self._numbers(f"term-{v}-{t}"),
            )
            for t in kept
        )
        default = self._numbers(f"default-{v}", 1)[0] if v >= len(self.base.inputs) else 0.0
        low, high = self._numbers(f"range-{v}", 2)
        return Variable(self._get(f"name-{v}"), low, high, tuple(terms), default)

    def _term(self, field: str, variable: Variable) -> str:
        typed = self._get(field)
        meant = term_meant(typed, variable) or typed
        if meant not in (typed, ANY):
            self.spellings[field] = meant
        return meant

    def _grid_rules(self) -> Iterator[Rule]:
        count = len(self.base.inputs)
        axes = (
            zip(self._term_places[v], self.variables[v].names, strict=True) for v in range(count)
        )
        for cell in product(*axes):
            places, when = zip(*cell, strict=True)
            fields = [cell_field(o, places) for o in range(len(self.base.outputs))]
            then = tuple(map(self._term, fields, self.variables[count:]))
            if set(then) != {ANY}:
                self.rule_fields.append([""] * count + fields)
                yield Rule(when, then)

    def _listed_rules(self) -> Iterator[Rule]:
        count = len(self.base.inputs)
        for r in range(len(self.base.rules) + SPARE_RULES):
            fields = [f"rule-{r}-{v}" for v in range(len(self.variables))]
            if any(map(self._get, fields)):
                self.rule_fields.append([*fields, f"weight-{r}"])
                names = tuple(map(self._term, fields, self.variables))
                weight = self._numbers(f"weight-{r}", 1)[0] if self._get(f"weight-{r}") else 1.0
                yield Rule(names[:count], names[count:], weight, self._get(f"join-{r}") == "or")

    def _file(self, found: dict[str, list[str]], problems: list[Problem]) -> None:
        for text, where in problems:
            field = self._field_of(where)
            if field.startswith("cell"):  # A grid shows no rule numbers.
                text = re.sub(r"^rule \d+: ", "", text)
            if field not in self.errors or found is self.errors or not field:
                found[field].append(text)

    def _field_of(self, where: tuple[str | int, ...]) -> str:
        match where:
            case ("rule", int(rule), int(place)):
                return self.rule_fields[rule][place]
            case ("weight", int(rule)):
                return self.rule_fields[rule][-1]
            case ("term", int(v), int(t)):
                return f"term-{v}-{self._term_places[v][t]}"
            case ("cell", *places, int(output)):
                return self._cell_at(output, [int(place) for place in places])
            case (kind, which):
                return f"{kind}-{which}"
        return ""

    def _cell_at(self, output: int, places: list[int]) -> str:
        """A term that is only now being added has no cells on the page yet."""
        if not self._is_grid or not all(self._term_places[: len(places)]):
            return ""
        stored = tuple(self._term_places[v][t] for v, t in enumerate(places))
        is_new = any(t == len(each.terms) for t, each in zip(stored, self.base.inputs, strict=True))
        return "" if is_new else cell_field(output, stored)


def _number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return math.nan
