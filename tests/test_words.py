from labdb.words import in_runs


def test_only_three_or_more_consecutive_numbers_make_a_run():
    assert in_runs(["1", "2", "3", "7", "8", "A", "11", "10"]) == ["1 to 3", "7", "8", "A", "11", "10"]
