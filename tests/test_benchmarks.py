"""The benchmark's report. Nothing here is timed."""

from tools.benchmarks import report


def test_a_target_is_judged_but_only_figures_reach_the_page():
    results = [report.faster("ours", 1, "peer", 40, 50), report.within("pair", 1.2, "one", 1, 1.3)]
    assert [result.met for result in results] == [False, True]
    old = report.PAGE.read_text(encoding="utf-8")
    new = report.page_with(old, results, "an abacus")
    assert [line for line in new.splitlines() if line.startswith("| ")][1:] == [
        "| ours | 1 s | peer: 40 s | 40.0× faster |",
        "| pair | 1.2 s | one: 1 s | 1.20× as long |",
    ]
    assert new.partition("<!-- end -->")[2] == old.partition("<!-- end -->")[2]
    assert report.page_with(new, results, "an abacus") == new
