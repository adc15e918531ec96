import numpy as np
import pytest
from scipy.signal import lfilter

from cfdsep.foam.monitors import read_series
from cfdsep.foam.schedule import Schedule, Signals
from cfdsep.foam.statistics import statistics


def wandering(seed, count, memory=0.9):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=count))


def test_standard_error_matches_the_scatter_of_correlated_means():
    times = np.arange(600.0)
    found = [statistics(times, 100 + wandering(seed, 600), 100) for seed in range(400)]
    scatter = np.std([one.mean for one in found])
    assert np.mean([one.standard_error for one in found]) == pytest.approx(scatter, rel=0.2)


def test_mean_weights_by_time_and_not_by_sample():
    times = np.r_[np.linspace(0, 1, 1000), np.linspace(1.001, 2, 10)]
    assert statistics(times, np.where(times > 1, 3.0, 1.0), 0).mean == pytest.approx(2, abs=0.01)


def play(schedule, signal):
    """Steer a made-up signal as the flow stage steers a solver."""
    time, start = 0.0, None
    while True:
        time = schedule.next_stop(time, start)
        times = np.arange(0, time + 1e-9, 0.002)
        signals = Signals(times, {"tap": signal(times)}, {})
        start = schedule.window_start(time, start, signals)
        if schedule.is_finished(time, start, signals):
            return start, time, schedule.judge(signals, start), signals.since(start)["tap"]


SCHEDULE = Schedule.in_time(residence_time=0.4, first_step=1e-4)


def test_averaging_waits_for_a_slow_start_to_die_away():
    start, _, verdict, found = play(SCHEDULE, lambda t: 100 - 60 * np.exp(-t / 0.4))
    assert verdict.converged
    assert start > 0.8
    assert found.mean == pytest.approx(100, rel=0.025)


def test_a_noisy_signal_is_averaged_for_longer():
    start, end, verdict, _ = play(SCHEDULE, lambda t: 100 + 3 * wandering(1, len(t)))
    assert verdict.converged
    assert end - start > 1.5 * SCHEDULE.averaging


@pytest.mark.parametrize("phase", range(6))
def test_a_slow_swing_is_averaged_out_without_starting_again(phase):
    start, _, verdict, found = play(SCHEDULE, lambda t: 100 + 1.2 * np.sin(t * np.pi / 0.6 + phase))
    assert verdict.converged
    assert start == pytest.approx(SCHEDULE.settling)
    assert found.mean == pytest.approx(100, abs=0.8)


@pytest.mark.parametrize("time_constant", [3, 20])  # the second drifts as little as a swing
def test_a_signal_that_keeps_rising_ends_unconverged_at_the_limit(time_constant):
    _, end, verdict, _ = play(SCHEDULE, lambda t: 100 * np.exp(t / time_constant))
    assert end == pytest.approx(SCHEDULE.limit)
    assert not verdict.stationary


def test_a_fixed_averaging_time_is_kept():
    start, end, _, _ = play(SCHEDULE.averaging_for(0.25), lambda t: 100 + 0 * t)
    assert end - start == pytest.approx(0.25)


def test_restarts_are_merged_with_the_newest_run_winning(tmp_path):
    for start, text in {
        "0": "# Time p\n1 10\n2 20\n3 99\n4 9",
        "2": "# Time p\n3 30\n4 40\n5 5",
    }.items():
        (folder := tmp_path / "postProcessing" / "tap" / start).mkdir(parents=True)
        (folder / "surfaceFieldValue.dat").write_text(text)
    times, values = read_series(tmp_path, "tap")
    assert times.tolist() == [1, 2, 3, 4]
    assert values.tolist() == [10, 20, 30, 40]
