"""Sources, demands and terminals, attached to the network."""
