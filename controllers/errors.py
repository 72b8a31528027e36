"""The one error that stands for bad input, at every layer."""


class InputError(ValueError):
    """A file or value that cannot be used. Its message is fit to show to the user."""
