"""Who has which bottle open, and counts that are half made."""
