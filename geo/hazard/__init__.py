"""How hard the ground shakes: fault zones, ground-motion laws and hazard maps."""
