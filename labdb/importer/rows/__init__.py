"""From a table and its plan to one row a census."""
