"""From a sheet to a table: columns of text under their headers."""
