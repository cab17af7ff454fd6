"""Broken rows, spikes and drop-outs leave a log with their lines named, and no quench goes with them."""

from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from tmf.errors import InputError
from tmf.readers.logs.log import LogOptions, read_log
from tmf.readers.logs.spikes import find_faults


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "log").write_text(text, encoding="utf-8")
        return read_log(tmp_path / "log", LogOptions(**keys), ["wall", "bore"])

    return read


def quenched(step, heating, cooling, film, wall, cycles):
    """Bore and outside readings of a heated steel slab that is quenched for `cooling` of its samples."""
    nodes, capacity, conductivity = 16, 4e6, 18.0
    width = wall / (nodes - 1)
    mass = capacity * width * np.r_[0.5, np.ones(nodes - 2), 0.5]
    difference = np.diff(np.eye(nodes), axis=0)
    dry = -conductivity / width * difference.T @ difference / mass[:, None]
    heat, cool = np.zeros((2, nodes + 1, nodes + 1))
    heat[:-1, :-1] = cool[:-1, :-1] = dry
    cool[0, 0] -= film / mass[0]
    heat[:-1, -1] = 1.0
    phases = [expm(heat * step)] * heating + [expm(cool * step)] * cooling
    cycle = reduce(np.matmul, phases[::-1])
    state = np.r_[np.linalg.solve(np.eye(nodes) - cycle[:-1, :-1], cycle[:-1, -1]), 1.0]
    rise = np.array([state := phase @ state for phase in phases * cycles])[:, [0, -2]]
    return 20 + 530 * rise.T / rise.max()


def random_logs(count):
    rng = np.random.default_rng(11)
    for _ in range(count):
        step, wall = rng.choice([0.2, 0.5, 1, 2, 5]), rng.choice([0.003, 0.008, 0.03])
        schedule = rng.choice([6, 10, 30, 120]), rng.choice([1, 2, 3, 5, 20])
        for clean in quenched(step, *schedule, rng.choice([3e3, 2e4, 2e5]), wall, rng.integers(1, 5)):
            readings = np.roll(clean, rng.integers(len(clean))) + rng.normal(
                0, rng.choice([0, 2]), len(clean)
            )
            yield rng, step * np.arange(len(clean)), readings.round(1)


def test_no_quench_is_taken_for_a_fault():
    falls = []
    for _, times, readings in random_logs(150):
        assert not find_faults(times, readings)[0].any(), readings
        falls.append(-np.diff(readings).min())
    assert sum(fall > 300 for fall in falls) > 25


@pytest.mark.parametrize(
    ("fault", "share"),
    [
        ([1356.8], 1),
        ([1372.0] * 15, 1),
        ([1356.8, -77.9], 1),
        ([1210.5, 1333.1, 1290.2], 1),
        ([0.0] * 3, 1),
        ([-77.9], 1),
        ([850.0], 0.95),
        ([22.4], 0.8),
        ([22.4, 22.1, 22.6], 0.5),
    ],
)
def test_faults_are_found_anywhere_in_the_cycle(fault, share):
    """A drop to room temperature within a quench, or just where one would start, cannot be told from it."""
    found = []
    for rng, times, readings in random_logs(60):
        if len(times) >= 60:
            at = rng.integers(2, len(times) - len(fault) - 2) + np.arange(len(fault))
            if np.abs(readings[at] - fault).min() > 60:
                readings[at] = fault
                faulty = find_faults(times, readings)[0]
                assert not np.delete(faulty, at).any()
                found.append(faulty[at].all())
    assert np.mean(found) >= share


@pytest.mark.parametrize("dip", [[95.0, 60.0], [95.0, 60.0, 55.0]])
def test_a_dip_from_the_peak_is_kept_even_if_it_leaves_no_cooling(read, dip):
    readings = [400.0] * 10 + dip + [400.0] * 10
    log = read("time_s,wall_C\n" + "".join(f"{row},{value}\n" for row, value in enumerate(readings)))
    assert log.temperatures["wall"].tolist() == readings
    assert "kept as a quench" in log.notes[-1]


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_lines_that_are_left_out_are_named(read, separator):
    rows = [[row, 300 + row, 500 + row, 21.5] for row in range(30)]
    del rows[3][1]
    rows[8] += rows[9]
    rows[15][1], rows[16][1], rows[20][2] = 1356.8, -77.9, 0
    log = read(
        "\n".join(
            separator.join(map(str, row)) for row in [["time_s", "wall_C", "bore_C", "room"], *rows, []]
        )
    )
    for probe, start in (("wall", 300), ("bore", 500)):
        kept = np.isfinite(log.temperatures[probe])
        assert_allclose(log.temperatures[probe][kept], start + log.times[kept])
    assert [note.rpartition(": ")[2] for note in log.notes] == ["lines 5, 10.", "lines 17, 18.", "line 22."]


TOA5 = """"TOA5","Rig","CR1000X","1","CR1000X.Std.05","CPU:rig.CR1X","1","Fast"
"TIMESTAMP","RECORD","wall","bore"
"TS","RN","Deg C","Deg C"
"","","Smp","Avg"
"2024-03-14 14:00:00",0,100,10
"2024-03-14 14:00:02",1,0,20
"""
HOBO = """"Plot Title: Rig"
"#","Date Time, GMT+01:00","wall, °F (LGR S/N: 1, SEN S/N: 1)","bore, °F (LGR S/N: 1, SEN S/N: 2)"
1,03/14/24 02:00:00 PM,212,50
2,03/14/24 02:00:02 PM,32,68
"""


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (TOA5, {}),
        (HOBO, {}),
        ("Sweep Time (Sec),wall,bore\n45365.5,100,10\n45365.5000231481,0,20\n", {}),
        ("Sweep Time (Sec),wall,bore\n45365.5,100,10\n45365.5000231481,0,20\n", {"time_unit": "d"}),
        ("Time (s),wall,bore\n0.5,100,10\n0.5000231481,0,20\n", {"time_unit": "d"}),
        ("Time (s),wall,bore\n45365,100,10\n45367,0,20\n", {}),
        ("millis,wall,bore\n2,100,10\n2002,0,20\n", {"time_column": "millis"}),
        ("micros(),wall,bore\n0,100,10\n2000000,0,20\n", {}),
        ("Time (0.1 s),wall (0.1 °C),°F bore\n0,1000,50\n20,0,68\n", {}),
        ("Elapsed ms,T_wall,Bore temp degC\n0,+  100.0,10\n2000,-   0.0,20\n", {}),
        ("time,wall,bore\n0 s,212 °F,10\n2 s,32 °F,20\n", {}),
        ("14:00:00.120 -> millis,wall,bore\n14:00:01.120 -> 0,100,10\n14:00:01.150 -> 2000,0,20\n", {}),
        ("[14:00:00.120] wall\tbore\n[14:00:01.120] 100\t10\n[14:00:03.120] 0\t20\n", {}),
        ("time_s,channel,value\n0,wall,100\n0,bore,10\n2,wall,0\n2,bore,20\n", {}),
        ("time_s,where,T,unit\n0,wall,212,°F\n2,wall,32,°F\n0,bore,10,°C\n2,bore,20,°C\n", {}),
        ("t,Ch,T (°F)\n0,1,212\n0,2,50\n2,1,32\n2,2,68\n", {"columns": {"wall": "1", "bore": "2"}}),
    ],
)
def test_forms(read, text, keys):
    log = read(text, **keys)
    assert_allclose(log.times, [0, 2])
    assert_allclose([log.temperatures["wall"], log.temperatures["bore"]], [[100, 0], [10, 20]], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("time,wall\n0,20\n2000,21\n", {}, "Set time_unit"),
        ("time (s),wall\n0.5,20\n0.50002,21\n", {}, "Set time_unit"),
        ("time_s,wall,bore 2\n0,20,20\n1,21,21\n", {}, "looks like the probe bore"),
        ("All in °F\ntime_s,wall\n0,20\n1,21\n", {}, "set temperature_unit"),
        ("time_s,TC1 F\n0,20\n1,21\n", {"columns": {"wall": "TC1 F"}}, "set temperature_unit"),
        ("time_s,wall,bore\n0,20\n1,21\n2,22,30\n", {}, "line 2 has 2 cells"),
        ("time_s,channel,value\n0,a,1\n0,b,2\n1,a,1\n1,b,2\n", {"columns": {"wall": "value"}}, "no column"),
    ],
)
def test_doubts_are_errors(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize("samples", [1, 4])
def test_labview_stamps_that_advance_outrank_delta_x(read, samples):
    text = "LabVIEW Measurement\t\nDecimal_Separator\t.\n***End_of_Header***\t\n"
    for segment in range(3):
        text += (
            f"\nDate\t2024/03/05\nTime\t10:00:{0.2 * samples * segment:09.6f}\nDelta_X\t1.0\nX_Value\twall\n"
        )
        text += "".join(f"{row}.0\t100.0\n" for row in range(samples))
    assert_allclose(read(text).times, 0.2 * np.arange(3 * samples))


def test_two_probes_cannot_share_a_column(read):
    with pytest.raises(InputError, match="is both wall and bore"):
        read("Time (s),A,B\n0,20,21\n1,22,23\n", columns={"wall": "A", "bore": "a"})
