"""One experiment within one transaction: what the other modules of the store work on."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from labdb.experiment.experiment import Experiment

to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


@dataclass(frozen=True)
class ExperimentTransaction:
    """`culture_ids` maps each culture's name to its row, and `culture_names` back."""

    connection: Connection
    user: str
    id: int
    experiment: Experiment
    culture_ids: Mapping[str, int]
    culture_names: Mapping[int, str]

    def signed(self, **values: Any) -> dict[str, Any]:
        """A row of this experiment, with who and when."""
        return {"experiment_id": self.id, **signature(self.user), **values}


def signature(user: str) -> dict[str, str]:
    return {"made_by": user, "made_at": dt.datetime.now(dt.UTC).isoformat(timespec="microseconds")}
