"""What must hold of any record, whatever led to it. Instructions are read as a technician reads them."""

import re
from collections import Counter

_STEPS = [
    (r"Remove (\d+) adults?", -1),
    (r"Add (\d+) adults? from stock", 1),
    (r"(\d+) females? to vial", -1),
    (r"(\d+) females? from vial", 1),
]


def check_hand_steps(census):
    """A fresh instruction's steps, done in order, give the number that it says to return."""
    order, adults = census.instruction.order, census.counted["A"]
    for pattern, sign in _STEPS:
        adults += sign * sum(map(int, re.findall(pattern, order)))
    assert adults == int(re.search(r"Return .*?(\d+) adults?", order)[1]) == census.instruction.returned["A"]


def check_medium_is_told(census, earlier):
    """A fresh instruction names any change from what the bottle last got."""
    last = next((one for one in reversed(earlier) if one.status != "missed"), None)
    if last and last.status == "done" and last.medium_g != census.instruction.medium_g:
        assert f"{census.instruction.medium_g:g} g" in census.instruction.order


def exchanges(census):
    """By partner, how many an instruction says to send, and to take in."""
    order = census.instruction.order if census and census.instruction else ""
    found = Counter(), Counter()
    for count, way, vial in re.findall(r"(\d+) females? (to|from) vial (\d)", order):
        found[way == "from"][vial] += int(count)
    return found


def check_ring(vials, running, warned, flagged):
    """`vials` are a ring's censuses on one day; `flagged` gives the open flags on their moves."""
    done = {name: census for name, census in vials.items() if census.status == "done"}
    told = {name: census for name, census in vials.items() if census.status == "pending" and name in running}
    for name, census in told.items():
        sent, taken = exchanges(census)
        for other in (sent + taken).keys() | done.keys() | told.keys() - {name}:
            if other in done or other in told:
                theirs = exchanges(vials[other])
                assert (sent[other], taken[other]) == (theirs[1][name], theirs[0][name]), (
                    f"{name} and {other}"
                )
            else:
                assert other in running and (other not in vials or vials[other].status != "missed")
    if len(told) == 4:
        for census in told.values():
            each_way = sum(census.counted["A"] >= least for least in (41, 61, 81))
            assert census.settled_without or exchanges(census)[0].total() == 2 * each_way
    if not any(census.is_open and name in running for name, census in vials.items()):
        unbalanced = sum(census.adjustment.get("A", 0) for census in done.values()) != 0
        assert warned() == unbalanced
        assert not unbalanced or flagged()


def check_fires_once(census, others):
    """A one-off rule is in no fresh instruction if another census of the culture has had it."""
    if census.prescribed:
        assert not any(other.prescribed for other in others)
