"""Fuzzy inference over rule sets that are plain data."""

from controllers.fuzzy.documents import BUILT_IN, from_document, load, to_document
from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import ANY, NOT, Methods, Problem, Rule, RuleSetError, Term, Variable

__all__ = [
    "ANY",
    "BUILT_IN",
    "NOT",
    "Methods",
    "Problem",
    "Rule",
    "RuleSet",
    "RuleSetError",
    "Term",
    "Variable",
    "from_document",
    "load",
    "to_document",
]
