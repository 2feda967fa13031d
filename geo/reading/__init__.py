"""Users' files in, checked features out. Every mistake becomes an `InputError` that names it."""
