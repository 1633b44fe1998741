"""Who has which bottle open, and counts that are half made."""

from sqlalchemy import Boolean, Integer, Text, UniqueConstraint

from labdb.store.tables.columns import link, required, signed, table

# Not part of the record: a row goes once its census is counted. `typed` is a JSON object of text by stage.
open_bottles = table(
    "open_bottles",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures"),
    *required(Integer, "day"),
    *required(Boolean, "handed_over"),
    *required(Text, "typed", "typed_by"),
    *signed(),
    UniqueConstraint("culture_id", "day"),
)
