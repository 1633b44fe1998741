"""Asking what really went back, before a corrected count is stored."""

from collections.abc import Mapping

from fastapi import Request, Response

from labdb.lab.census.corrections import correction_questions
from labdb.lab.session import Lab
from labdb.web.forms import Fields
from labdb.web.replies import page


def question_page(request: Request, lab: Lab, form: Fields, counts: Mapping[str, str]) -> Response | None:
    """The next question that the form has not answered in its `held.STAGE` fields, or None."""
    answered, before = form.under("held"), form.under("was.returned")
    for question in correction_questions(lab, counts=counts, **form.place):
        said_outright = before.get(question.stage, "") != form[f"returned.{question.stage}"].strip()
        if question.stage not in answered and not said_outright:
            sent = [(name, value) for name, value in form.sent.multi_items() if not name.startswith("held.")]
            return page(request, "bench/which_held", question=question, answered=answered, sent=sent)
    return None
