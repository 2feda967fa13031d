"""How service comes back as damage is repaired (Hoshiya).

A `Problem` is answered with an `RestorationResult`: by `exact` on a tree, and by `simulation` anywhere.
"""
