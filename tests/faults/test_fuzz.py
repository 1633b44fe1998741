import pytest

from tests.faults import fuzz


@pytest.mark.parametrize("parser", fuzz.PARSERS)
def test_any_input_gives_a_result_or_a_plain_refusal(parser):
    outcomes = fuzz.run(parser, 600, seed=1).outcomes
    assert outcomes["result"] > 20
    assert outcomes["refusal"] > 20


@pytest.mark.parametrize("name", fuzz.HUGE_PROTOCOLS)
def test_a_protocol_that_asks_for_too_much_takes_bounded_memory(name):
    assert fuzz.peak_bytes(fuzz.read_protocol, fuzz.HUGE_PROTOCOLS[name]().encode()) < fuzz.MAX_BYTES
