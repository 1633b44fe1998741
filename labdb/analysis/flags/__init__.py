"""Checks that catch a slip while the animals are still on the tray."""
