"""What can be done with the protocol on the designer's page. All but `possible_starts` run in the worker."""

import datetime as dt
import re
from typing import Any

from labdb.errors import Conflict
from labdb.experiment.amendment import Amendment
from labdb.experiment.overview import Overview
from labdb.lab.amendments import amend_experiment, preview_amendment
from labdb.lab.experiments import create_experiment
from labdb.lab.session import Lab
from labdb.web import jobs
from labdb.web.design.draft import Sent, digest_of, edited_text
from labdb.web.process import Progress
from labdb.web.results import ShownSection, drawn

_MAX_STARTS = 200


def named_text(lab: Lab, sent: Sent) -> tuple[str, str]:
    """A name for the file, and its text, which need not be valid yet."""
    text = edited_text(sent)
    name = re.search(r'^name\s*=\s*"([^"\n]+)"', text, re.MULTILINE)
    return name[1] if name else "protocol", text


def simulate(lab: Lab, sent: Sent) -> list[ShownSection]:
    """One simulated run, with its series and its workload."""
    return drawn(jobs.rehearse(edited_text(sent)).sections(), simulated=True)


def power(lab: Lab, sent: Sent, progress: Progress, **options: Any) -> list[ShownSection]:
    """The power of the design, and of larger and smaller ones."""
    result = jobs.power(lab, text=edited_text(sent), progress=progress, **options)
    return drawn(result.sections(), simulated=True)


def create(lab: Lab, sent: Sent, name: str, start: str | None, seed: int | None) -> str:
    """Create the experiment, and give its name as it was stored."""
    return create_experiment(lab, name, text=edited_text(sent), start=start, seed=seed).name


def preview(lab: Lab, sent: Sent, experiment: str, day: int) -> tuple[Amendment, str]:
    """What an amendment would change, and a mark of that by which `amend` knows what was seen."""
    amendment = preview_amendment(lab, experiment, text=edited_text(sent), day=day)
    return amendment, digest_of(f"{amendment.from_day} {amendment.replaces} {amendment.diff}")


def amend(lab: Lab, sent: Sent, experiment: str, day: int, reason: str, seen: str) -> None:
    """Store an amendment, unless it is no longer the one that was previewed."""
    if preview(lab, sent, experiment, day)[1] != seen:
        raise Conflict("The protocol has changed since that preview. Preview it again.", cause="changed")
    amend_experiment(lab, experiment, text=edited_text(sent), reason=reason, day=day)


def possible_starts(overview: Overview) -> list[tuple[int, dt.date | None]]:
    """The censuses not yet counted, each with its date. The last is the one after the protocol's end."""
    design = overview.experiment
    protocol, culture = design.protocol, next(iter(design.cultures))
    days = [protocol.day_after(overview.reached_day)]
    while len(days) < _MAX_STARTS and (protocol.last_day is None or days[-1] <= protocol.last_day):
        days.append(protocol.day_after(days[-1]))
    return [(day, design.due_date(culture, day)) for day in days]
