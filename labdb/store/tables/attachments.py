"""Photos attached to censuses and notes."""
