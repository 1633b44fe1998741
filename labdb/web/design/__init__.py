"""The protocol designer. Its only state is the TOML text; the form is a view of that, and edits it."""
