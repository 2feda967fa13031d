"""What the shaking breaks: failure modes, given rates and what-if edits."""
