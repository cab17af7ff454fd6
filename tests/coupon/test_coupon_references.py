import pytest

from benchmarks.validation import coupon_cases as cases


@pytest.mark.parametrize("name", cases.REFERENCES)
def test_a_coupon_follows_another_solver(name):
    ours, theirs = cases.against(name)
    for key, value in theirs.items():
        assert ours[key] == pytest.approx(value, rel=0.02 if key == "creep_damage" else 0.003)


def test_the_settled_loop():
    ours, exact = cases.settled_loop()
    assert ours == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize("hours", [0.1, 1000.0, 1e5])
def test_relaxation(hours):
    ours, exact = cases.relaxation(hours)
    assert ours == pytest.approx(exact, rel=0.001)


def test_steady_creep():
    ours, exact = cases.steady_creep()
    assert ours == pytest.approx(exact, rel=0.001)


@pytest.mark.parametrize("seconds", [1.0, 3600.0, 1e9])
def test_the_time_to_rupture(seconds):
    ours, theirs = cases.rupture(seconds)
    assert ours == pytest.approx(theirs, rel=0.003)
