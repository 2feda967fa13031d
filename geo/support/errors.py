"""The one error that users are meant to see."""


class InputError(Exception):
    """Something in a file or a setting is wrong. The message names it and says how to fix it."""
