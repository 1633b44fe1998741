import pytest

from labdb.lab.analysis.parameter_source import NO_BASIS
from labdb.lab.census.entry import add_census
from labdb.web.wording import for_a_page
from tests.web.serving import COUNTS, due_today, typed


def test_a_refusal_at_the_bench_names_no_command_or_option(lab, ana):
    due_today(lab)
    add_census(lab, "e", "1", COUNTS, week=2)
    add_census(lab, "e", "2", COUNTS, week=2, done=True)
    early = ana.open("/bench", experiment="e", culture="1", week=4)
    correction = ana.open("/correct", experiment="e", culture="2", day=14)
    for page in (
        ana.send(early, "/bench/count", typed(COUNTS), status=409),
        ana.send(correction, "/correct", {"count.A": "50", "reason": "misread"}, status=400),
        ana.open("/correct", experiment="e", culture="1", day=28),
        ana.open("/experiment", experiment="none"),
    ):
        message = page.response.text.partition("data-refusal>")[2].partition("<")[0]
        assert message
        assert not any(word in message for word in ("--", "labdb ", "command line")), message
    assert "labdb" not in for_a_page(NO_BASIS)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Too narrow. Try --noise sqrt.", "Too narrow. Try the sqrt noise."),
        ("Fix a parameter with --fix.", "Fix a parameter with --fix (on the command line)."),
        ("There is no culture '--a'.", "There is no culture '--a'."),
    ],
)
def test_advice_points_to_a_field_or_says_that_it_is_for_the_command_line(message, shown):
    assert for_a_page(message) == shown
