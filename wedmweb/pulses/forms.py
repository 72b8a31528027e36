from typing import Any

from django import forms

from controllers.errors import InputError
from controllers.signals.pulses import THRESHOLDS
from controllers.text import LARGEST_FILE_BYTES
from machines.files.captures import OPTIONS, read_capture
from wedmweb.core.forms import parameter_field
from wedmweb.pulses.models import Capture


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Oscilloscope file",
        help_text=f"CSV or XLSX with time, gap voltage and current, "
        f"at most {LARGEST_FILE_BYTES / 1e6:g} MB.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update({each.name: parameter_field(each) for each in OPTIONS})

    def clean(self) -> None:
        super().clean()
        if not self.errors:
            options = dict(self.cleaned_data)
            file = options.pop("file")
            try:
                self.capture = Capture().fill(file.name, read_capture(file.read(), **options))
            except InputError as error:
                self.add_error("file", f"{file.name}, {error}.")


class ThresholdForm(forms.Form):
    """Travels in the address, so a link shows the same classes. What is left out is default."""

    def __init__(self, query: Any) -> None:
        super().__init__({each.name: query.get(each.name, each.default) for each in THRESHOLDS})
        self.fields.update({each.name: parameter_field(each) for each in THRESHOLDS})

    def clean(self) -> None:
        super().clean()
        if not self.errors and self.cleaned_data["short_v"] >= self.cleaned_data["open_v"]:
            self.add_error("short_v", "This must be less than the open voltage.")

    @property
    def chosen(self) -> dict[str, float]:
        """The defaults, where the form is not valid."""
        values = self.cleaned_data if self.is_valid() else {}
        return {name: value for name, value in values.items() if value is not None}
