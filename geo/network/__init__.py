"""From lines to a network, and the topology errors found on the way."""
