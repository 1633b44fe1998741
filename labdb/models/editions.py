"""A shipped model's equations may be corrected, and a stored fit keeps those that it was made with."""

from labdb.models.catalogue import shipped_model


def edition_name(name: str, edition: int) -> str:
    """The name by which the catalogue gives that edition: 'blowfly@1', or the plain name for the latest."""
    latest = shipped_model(name)
    return name if latest is None or latest.edition == edition else f"{name}@{edition}"
