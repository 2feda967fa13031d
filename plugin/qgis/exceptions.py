"""The two ways in which the plugin's work stops short."""


class Problem(Exception):
    """Something that the user can put right. The message is ready to be shown."""


class Cancelled(Exception):
    """The work was stopped on request."""
