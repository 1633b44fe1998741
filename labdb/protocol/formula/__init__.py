"""A lab's own arithmetic. Protocols are uploaded, so it is parsed and worked out here, never by `eval`."""
