from labdb.analysis.flags.flag import Band
from labdb.experiment.census import Census
from labdb.protocol.load import parse_protocol
from labdb.web.charts import panels


def test_a_missing_count_breaks_the_line_and_a_count_outside_its_band_is_marked():
    protocol = parse_protocol('name = "x"\nstages = ["A"]')
    counts = [{"A": 0}, {"A": 30}, {"A": None}, {"A": 15}]
    series = [Census("1", n, 14 * n, "done", each, each, each) for n, each in enumerate(counts)]
    (panel,) = panels(protocol, series, {14: {"A": Band(10, 6, 15)}, 42: {"A": Band(15, 9, 21)}})
    # Four censuses stand at 2, 34, 66 and 98% of the width; 30 animals are the top.
    assert panel.line.path == "M2.0,100.0 34.0,0.0h0M98.0,50.0h0"
    assert panel.bars == [(34, 50, 80), (98, 30, 70)]
    assert [dot.count for dot in panel.dots if dot.outside] == [30]
    assert [week for _, week in panel.x_ticks] == [0, 2, 4, 6]
