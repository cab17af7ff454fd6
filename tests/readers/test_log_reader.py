"""Logs in the layouts of common loggers, and the ways in which they write time."""

import datetime

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from tmf.errors import InputError
from tmf.readers.logs.log import read_log
from tmf.study.sources import LogSource


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **keys):
        (tmp_path / "log").write_bytes(text.encode(saved_as))
        source = LogSource(file=str(tmp_path / "log"), **keys)
        return read_log(source.file, source.options, ["wall", "bore"])

    return read


def timed(heading, stamps):
    return f"{heading};wall\n" + "".join(
        f"{stamp};{20 + row}\n" for row, stamp in enumerate(stamps.split("|"))
    )


@pytest.mark.parametrize(
    ("heading", "stamps", "keys", "times"),
    [
        ("t", "5|5,5|7", {}, [0, 0.5, 2]),
        ("Time [min]", "0|0.5|1", {}, [0, 30, 60]),
        ("time_ms", "0|500|1000", {}, [0, 0.5, 1]),
        ("Laufzeit", "0|1|2", {"time_column": "laufzeit", "time_unit": "h"}, [0, 3600, 7200]),
        ("", "1700000000|1700000010", {}, [0, 10]),
        ("timestamp", "1700000000000|1700000000250", {}, [0, 0.25]),
        ("time", "45352.9999884259|45353|45353.0000115741", {}, [0, 1, 2]),
        ("time", "0.9999884259|0|0.0000115741", {"time_unit": "d"}, [0, 1, 2]),
        ("time", "23:59:59,5|00:00:00|0:00:01.25", {}, [0, 0.5, 1.75]),
        ("time", "11:59:59 AM|12:00:00 PM|1:00:00 pm", {}, [0, 1, 3601]),
        ("시간", "오후 11:59:59|오전 12:00:00|오전 12:00:01", {}, [0, 1, 2]),
        ("일시", "2024. 2. 29. 오후 11:59:59|2024. 3. 1. 오전 12:00:01", {}, [0, 2]),
        ("time", "59:59.5|00:00.0|00:00.5", {}, [0, 0.5, 1]),
        ("time", "10:59|11:00", {"time_unit": "s"}, [0, 1]),
        ("time (hh:mm)", "10:59|11:00", {}, [0, 60]),
        ("time", "23:59:59|24:00:00|49:00:00", {}, [0, 1, 90001]),
        ("when", "2024-03-31T01:59:59+01:00|2024-03-31T03:00:00+02:00", {}, [0, 1]),
        ("time", "31 Dec 2023 23:59:59|1 Jan 2024 00:00:01", {}, [0, 2]),
        ("time", "01/02/2024 23:59:59|01/03/2024 00:00:01", {}, [0, 2]),
        ("time", "01/02/2024 10:00|03/02/2024 10:00", {"date_order": "dmy"}, [0, 172800]),
        ("Date;Time", "28.02.2024;10:00:00|01.03.2024;10:00:00", {}, [0, 172800]),
        ("Time;ms", "10:00:00;800|10:00:01;0|10:00:01;200", {}, [0, 0.2, 0.4]),
        ("time", "1:00:00|1:00:01|1:00:01|1:00:02|1:00:02|1:00:03", {}, [0, 0.5, 1, 1.5, 2, 2.5]),
    ],
)
def test_times(read, heading, stamps, keys, times):
    log = read(timed(heading, stamps), **keys)
    assert_allclose(log.times, times)
    assert_allclose(log.temperatures["wall"], 20 + np.arange(len(times)))


def test_newest_row_first(read):
    log = read(timed("time", "00:00:02|00:00:00|23:59:59"))
    assert log.times.tolist() == [0, 1, 3]
    assert log.temperatures["wall"].tolist() == [22, 21, 20]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (timed("time", "0|1|2|0|1"), {}, "line 5, column 'time': '0' is out of order"),
        (timed("time", "10:59|11:00"), {}, "Set time_unit"),
        (timed("time", "0.5|0.50001"), {}, "Set time_unit"),
        (timed("time", "01/02/2024 10:00|03/02/2024 10:00"), {}, "Set date_order"),
        (timed("time", "10:00:00|soon|10:00:02"), {}, "line 3.* is not a time"),
        (timed("time (s)", "0|1"), {"time_unit": "min"}, "marked s"),
        (timed("scan", "1|2"), {}, "Set time_column"),
        (timed("time", "1"), {}, "only one time"),
        ("time,wall (K)\n0,300\n1,301\n", {"temperature_unit": "C"}, "marked K"),
        ("time,wall (mV)\n0,3\n1,4\n", {}, "marked 'mV'"),
        ("time,wall_K\n0,20\n1,21\n", {}, "outside -200 to 3000"),
        ("time,CH1\n0,20\n1,21\n", {}, 'columns = { wall = "CH1" }'),
        ("time,CH1\n0,20\n1,21\n", {"columns": {"wal": "CH1"}}, "Did you mean 'wall'"),
    ],
)
def test_doubts_are_errors(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_log_copied_in_mid_row(read):
    log = read("time,wall,bore\n" + "".join(f"{row},410.5,300.5\n" for row in range(30)) + "30,41")
    assert log.temperatures["wall"].tolist() == [410.5] * 30
    assert any("line 32 is cut short" in note for note in log.notes)


def test_temperature_units(read):
    log = read("time,wall,bore\ns,K,°F\n0,273.15,32\n1,373.15,212\n")
    assert_allclose([log.temperatures["wall"], log.temperatures["bore"]], [[0, 100], [0, 100]])
    unmarked = "time_s,wall\n0,212\n1,-9999\n"
    assert_allclose(read(unmarked, temperature_unit="°F").temperatures["wall"], [100, np.nan])
    assert any("taken as °C" in note for note in read(unmarked).notes)


BENCHLINK = """Name:,Scan 1
Acquisition Date:,3/1/2024 2:05:09 PM
Total Channels:,2
Channel,Name,Function,Range,Resolution,Scale,Gain,Offset,Label
101,wall,Temp (Type K),None,C,False,1,0,C
102,,Temp (Type K),None,C,False,1,0,C
Scan Control:,Start Action:,Immediately
Scan,Time,101 <wall> (C),Alarm 101,102 (C),Alarm 102
1,3/1/2024 14:05:09:750,20.125,0,30.500,0
2,3/1/2024 14:05:10:250,21.125,0,-9.9E+37,0
"""
GRAPHTEC = """Model,GL240
Sampling interval,500ms
Amp settings
CH,Signal name,Input,Range,Filter,Span,,Unit
CH1,"wall",TEMP,TC_K,Off,+2000.0,-200.0,degC
CH2,"bore",TEMP,TC_K,Off,+2000.0,-200.0,degC
Data
Number,Date&Time,ms,CH1,CH2,Alarm1-10,AlarmOut
NO.,Time,ms,degC,degC,A1234567890,A1234
1,2024/03/01 14:05:09,500,+ 20.125,+30.5,LLLLLLLLLL,LLLL
2,2024/03/01 14:05:10,0,+ 21.125,+++++++,LLLLLLLLLL,LLLL
"""
PICOLOG = (
    '"","A Last (C)","A Ave. (C)","B Ave. (C)"\n"00:00:00","9","20.125","30.5"\n"00:00:00.5","9","21.125",""'
)
KOREAN = "열피로 시험\n\n시간\t내면\t외면\n초\t℃\t℃\n0\t20.125\t30.5\n0.5\t21.125\tOVER\n"


@pytest.mark.parametrize(
    ("text", "saved_as", "wall", "bore"),
    [
        (BENCHLINK, "utf-16", "wall", "102"),
        (GRAPHTEC, "utf-8", "CH1", "CH2"),
        (PICOLOG, "utf-8", "A Ave.", "B Ave. (C)"),
        (KOREAN, "cp949", "내면", "외면"),
        ("Time,101,102\n0,20.125,30.5\n0.5,21.125,\n", "utf-8", "101", "102"),
    ],
)
def test_loggers(read, text, saved_as, wall, bore):
    log = read(text, saved_as, columns={"wall": wall, "bore": bore})
    assert_allclose(log.times, [0, 0.5])
    assert_allclose([log.temperatures["wall"], log.temperatures["bore"]], [[20.125, 21.125], [30.5, np.nan]])


@pytest.mark.parametrize("heading", ["wall (*F)", "wall *F", "wall [^F]", "wall (\ufffdF)"])
def test_stand_ins_for_the_degree_sign(read, heading):
    assert_allclose(read(f"time_s,{heading}\n0,32\n1,212\n").temperatures["wall"], [0, 100])


@pytest.mark.parametrize("title", ["測定値\n", ""])
@pytest.mark.parametrize("keys", [{}, {"temperature_unit": "C"}])
def test_a_channel_in_volts_below_its_settings(read, title, keys):
    text = (
        f'CH,信号名,入力,レンジ,単位\nCH1," CH 1",DC,100mV,[mV]\nCH2," CH 2",DC,2V,[V]\n{title}'
        "番号,日付/時間,ms,CH1,CH2,Alarm\nNO.,Time,ms,mV,V,A1234\n"
        "1,2026/01/05 10:00:00,0,+  0.28,+0.0003,LLLL\n2,2026/01/05 10:00:00,200,+  0.29,+0.0003,LLLL\n"
    )
    with pytest.raises(InputError, match="'CH1' is in mV"):
        read(text, columns={"wall": "CH1"}, **keys)


def labview(*segments):
    text = "LabVIEW Measurement\t\nDecimal_Separator\t,\nTime\t09:00:00,0\n***End_of_Header***\t\n"
    for start, rows in segments:
        text += f"\t\nChannels\t1\t\nDate\t2024/03/01\t\nTime\t{start}\t\nY_Unit_Label\tKelvin\t\n"
        text += f"X0\t0,0E+0\t\nDelta_X\t0,500\t\n***End_of_Header***\t\t\nX_Value\twall\tComment\n{rows}"
    return text


@pytest.mark.parametrize(
    ("first", "second", "times"),
    [
        ("\t293,150\n\t294,150\n", "\t295,150\n", [0, 0.5, 10.25]),
        ("0,0\t293,150\tcold\n0,4\t294,150\n", "0,0\t295,150\n", [0, 0.4, 10.25]),
        ("0,0\t293,150\n0,5\t294,150\n", "7,0\t295,150\n", [0, 0.5, 7]),
    ],
)
def test_labview_segments(read, first, second, times):
    log = read(labview(("09:00:00,1234567890123456789", first), ("09:00:10,3734567890123456789", second)))
    assert_allclose(log.times, times, atol=1e-5)
    assert_allclose(log.temperatures["wall"], [20, 21, 22])


@pytest.mark.parametrize(
    "stamp",
    [
        lambda moment: [None, moment],
        lambda moment: [None, moment.time()],
        lambda moment: [moment.date(), moment.time()],
        lambda moment: [None, moment - datetime.datetime(2024, 3, 1)],
    ],
)
def test_workbook_times_past_midnight(tmp_path, stamp):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "wall"])
    for row in range(3):
        moment = datetime.datetime(2024, 3, 1, 23, 59, 59, 500_000) + datetime.timedelta(seconds=row / 2)
        book.active.append([*stamp(moment), 20 + row])
    book.save(tmp_path / "log.xlsx")
    source = LogSource(file=str(tmp_path / "log.xlsx"))
    assert_allclose(read_log(source.file, source.options, ["wall"]).times, [0, 0.5, 1])
