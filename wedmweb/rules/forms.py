from dataclasses import replace
from typing import Any

from django import forms

from controllers import fuzzy
from controllers.errors import InputError
from controllers.fuzzy.documents import LARGEST_FILE_BYTES
from controllers.strategies.base import kind_of
from machines.files.rule_files import read_rule_set
from wedmweb.rules.models import RuleSet

LONGEST_REASON = 2000


class DraftForm(forms.Form):
    """A name that exists adds a version to that line, and any other starts a new one."""

    name = forms.CharField(max_length=80, help_text="An existing name makes its next version.")
    reason = forms.CharField(
        max_length=LONGEST_REASON, help_text="Why it is needed. This stays on record."
    )

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if RuleSet.objects.filter(name=name, built_in=True).exists():
            raise forms.ValidationError("That is a paper's original. Choose another name.")
        return name

    def line(self, kind: str) -> RuleSet:
        name = self.cleaned_data["name"]
        return RuleSet.objects.filter(name=name).first() or RuleSet(name=name, kind=kind)


class ImportForm(DraftForm):
    file = forms.FileField(
        help_text=f"JSON, CSV, XLSX or MATLAB .fis, at most {LARGEST_FILE_BYTES / 1e6:g} MB."
    )
    kind = forms.ChoiceField(
        label="Stands in for",
        required=False,
        choices=[
            ("", "Whichever has the same variables, or none"),
            *((name, name) for name in fuzzy.BUILT_IN),
        ],
        help_text="What the file lacks, such as gains or terms, comes from that set.",
    )
    field_order = ["file", "name", "kind", "reason"]

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        data: dict[str, Any] = self.cleaned_data
        file, line = data["file"], self.line(data["kind"])
        newest = line.versions.order_by("-number").first() if line.pk else None
        base = newest.load() if newest else fuzzy.load(line.kind) if line.kind else None
        try:
            rules, self.notes = read_rule_set(file.read(), base)
        except InputError as error:
            for problem in getattr(error, "problems", [fuzzy.Problem(str(error))])[:50]:
                self.add_error("file", f"{file.name}, {problem.text}.")
            return
        line.kind = line.kind if line.pk else line.kind or kind_of(rules)
        if line.kind:
            wanted = fuzzy.load(line.kind).gains
            known = {**wanted, **(base.gains if base else {}), **rules.gains}
            if dropped := known.keys() - wanted.keys():
                self.notes.append(f"The strategy has no use for the gains {', '.join(dropped)}.")
            rules = replace(rules, gains={name: known[name] for name in wanted})
        self.target, self.rules = line, rules
