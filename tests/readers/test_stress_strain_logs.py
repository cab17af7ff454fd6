"""One short test, as several machines would export it."""

import numpy as np
import pytest

from tmf.errors import InputError
from tmf.readers.tables.stress_strain import read_loops
from tmf.readers.tables.table import TableOptions

TIME = np.arange(40) / 4
CYCLE, STRAIN, STRESS = 1 + TIME // 5, 0.005 * np.sin(TIME), 300 * np.sin(TIME + 0.4)


def lines(separator, *columns):
    return [separator.join(f"{cell:.6f}" for cell in row) + "\n" for row in zip(*columns, strict=True)]


def mts():
    head = "Data Acquisition\t\t\tTime:\t{}\tSec\t3/29/2016 1:54:32 PM\n"
    head += "Running Time\tAxial Displacement\tAxial Force\tAxial Strain\tAxial Count\n"
    head += "Sec\tmm\tN\tmm/mm\tsegments\n"
    rows = lines("\t", TIME, 40 * STRAIN, 50 * STRESS, STRAIN, 2 * CYCLE)
    blocks = [head.format(5.1), *rows[:20], "\n", head.format(10.1), *rows[20:]]
    return "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\n" + "".join(blocks)


INSTRON = (
    '"Total Time (s)","Cycle Elapsed Time (s)","Total Cycles","Elapsed Cycles","Step",'
    '"Total Cycle Count(8800 (0,3) Waveform)","Position(8800 (0,3):Position) (mm)",'
    '"Load(8800 (0,3):Load) (kN)","Strain(8800 (0,3):Strain 1) (%)"\n'
) + "".join(lines(",", TIME, TIME % 5, CYCLE, CYCLE, TIME * 0, CYCLE, 40 * STRAIN, STRESS / 20, 100 * STRAIN))
ZWICK = '"Probe";"A 7"\n"Prüfzeit";"Dehnung";"Standardkraft";"Zyklus"\n"s";"mm";"N";""\n' + "".join(
    lines(";", TIME, 25 * STRAIN, 50 * STRESS, CYCLE)
).replace(".", ",")
PLAIN = "cycle,strain,stress\n" + "".join(lines(",", CYCLE, 100 * STRAIN, STRESS))
IMPERIAL = "Cycle,Eng. strain (in/in),True stress (ksi)\n" + "".join(
    lines(",", CYCLE, STRAIN, STRESS / 6.894757)
)
BRACKETS = "Cycle,Extension (mm),Load (N)\n" + "".join(lines(",", CYCLE, 25 * STRAIN, 50 * STRESS))


def read(tmp_path, text, area=None, gauge=None, temperature=None, **options):
    (path := tmp_path / "test.csv").write_text(text, encoding="utf-8")
    return read_loops(path, TableOptions(**options), area, gauge, temperature)[0]


@pytest.mark.parametrize(
    ("text", "area", "gauge"),
    [
        (mts(), 50, None),
        (INSTRON, 50, None),
        (ZWICK, 50, 25),
        (BRACKETS, 50, 25),
        (PLAIN, None, None),
        (IMPERIAL, None, None),
    ],
    ids=["mts", "instron", "zwick", "newtons", "no units", "imperial"],
)
def test_every_layout_gives_the_same_test(tmp_path, text, area, gauge):
    (test,) = read(tmp_path, text, area, gauge)
    assert test.strain == pytest.approx(STRAIN, abs=1e-6)
    assert test.stress == pytest.approx(STRESS, abs=1e-3)
    assert (test.cycle.tolist(), test.temperature) == (CYCLE.tolist(), 20)


def test_a_new_count_or_temperature_starts_another_test(tmp_path):
    rows = [line for at in (20, 20, 600) for line in lines(",", CYCLE, STRAIN, STRESS, at + 0 * TIME)]
    tests = read(tmp_path, "Cycle,Strain,Stress (MPa),Temp (°C)\n" + "".join(rows))
    assert [(len(test.strain), test.temperature) for test in tests] == [(40, 20), (40, 20), (40, 600)]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (INSTRON, {}, "give diameter_mm or area_mm2"),
        (ZWICK, {"area": 50}, "give gauge_length_mm"),
        (PLAIN, {"area": 50}, "remove diameter_mm or area_mm2"),
        ("Tested at 550 °C\n" + PLAIN, {}, "names a temperature"),
        ("True strain,Eng strain,Stress\n" + "".join(lines(",", STRAIN, STRAIN, STRESS)), {}, "ambiguous"),
        ("Strain,Stress,Temp (C)\n" + "".join(lines(",", STRAIN, STRESS, 300 + 20 * TIME)), {}, "isothermal"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **keys)
