"""From a table to its plan: what each column is for. `choosing` is the way in."""
