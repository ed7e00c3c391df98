"""Made-up files in the layouts that the text reader knows, for the fuzzer to start from."""

from collections.abc import Callable


def _table(top: str, row: Callable[[int], str], rows: int = 12) -> str:
    return "\n".join([top, *map(row, range(rows)), ""]).lstrip("\n")


def _wave(i: int) -> str:
    return str(i * 37 % 101 - 50)


def _tilt(i: int) -> str:
    return f"0.6,0.0{i % 7},0.8"


HEADERS = (
    "",
    "Name,Example\nSample Rate,250 hertz\nRecorded Date,2024-03-01 10:09:00\nUnit,mV\n",
    "# Sampling Rate (Hz):= 250.00\n# Start: 1 March 2024 10:09\n# Units: mV\n# Labels:= ECG",
    'Start Date;01.03.2024\nStart Time;10:09:00\nAbtastrate;"250,0 Hz"\nunit;mV',
    '# {"device": {"sampling rate": 250, "date": "2024-3-1", "time": "10:9:0", "unit": "mV"}}',
    "Interval=\t4 ms\nDate=\t3/1/2024\nTime=\t10:09:00 AM\ndate format M/d/yyyy\nUnit=\tmV",
    "1700000000.000000\n64.000000",
)
ACTIGRAPH = (
    "--- Data File Created By ActiGraph GT3X+ date format M/d/yyyy at 30 Hz ---\n"
    "Start Time 10:09:00\nStart Date 3/1/2024\nEpoch Period (hh:mm:ss) 00:00:00\n---"
)
GENEACTIV = "Device Type,GENEActiv\nMeasurement Frequency,100 Hz\nTime Zone,GMT +01:00\n"

RECORDINGS = [
    *(_table(header, _wave) for header in HEADERS),
    _table("time,ecg", lambda i: f"{i / 250},{_wave(i)}", 3),
    _table("time (s),ecg (mV)", lambda i: f"{i / 250 + 9 * (i > 70):.3f},{_wave(i)}", 150),
    _table("time_ms;resp", lambda i: f"{i // 4 * 160};0,{i}", 120),
    _table("Time,EcgWaveform", lambda i: f"01/10/2014 10:09:{i / 250:06.3f},{_wave(i)}"),
    _table("timestamp,x,y,z", lambda i: f"2024-03-01T10:09:{i / 50:06.3f}+01:00,{_tilt(i)}"),
    _table("date\ttime\tcounts", lambda i: f"3/1/2024\t11:{i:02}:00 PM\t{i}"),
    _table("day,time,activity", lambda i: f"{1 + i // 6},{4 * i % 24}:00,{i}"),
    _table("time,ecg", lambda i: f'"23:59:{48 + i}","{_wave(i)}"'),
    _table("time,ecg", lambda i: f"1 Mar 2024 10:09:{i:02},{_wave(i)}"),
    _table("time,ecg", lambda i: f"{45352 + i / 86400:.8f},{_wave(i)}"),
    _table("'Elapsed time','ECG'\n'hh:mm:ss.mmm','mV'", lambda i: f"'0:00.{4 * i:03}',{i}"),
    _table("year,month,day,hour,minute,second,ecg", lambda i: f"2024,3,1,10,9,{i},{i}"),
    _table("time,seconds_elapsed,z,y,x", lambda i: f"17000000000{i:02}000000,{i}e-3,{_tilt(i)}"),
    _table("time,sensor,x,y,z", lambda i: f"{i // 2 / 50},{('acc', 'gyro')[i % 2]},{_tilt(i)}", 30),
    _table("time,wrist,x,y,z", lambda i: f"{i // 2 / 50},{('left', 'right')[i % 2]},{_tilt(i)}"),
    _table("t,ax,ay,az,gx (rad/s),gy (rad/s),gz (rad/s)", lambda i: f"{i},{_tilt(i)},{_tilt(i)}"),
    _table("time,ecg,x,y,z", lambda i: f"{i / 100},{i},{',,' if i % 4 else _tilt(i)}", 40),
    _table("Phone timestamp;RR-interval [ms]", lambda i: f"2024-03-01T10:09:{i:02}.000;99{i % 9}"),
    _table("1700000000.000000, IBI", lambda i: f"{0.8 * (i + 1):.3f},0.8"),
    _table("rr", lambda i: f"{800 + i}"),
    _table("1700000000,1700000000,1700000000\n32,32,32", lambda i: f"38,{i},51"),
    _table(ACTIGRAPH, _tilt),
    _table(GENEACTIV, lambda i: f"2024-03-01 10:09:00:{10 * i:03},{_tilt(i)},0,0,25.1"),
]
LABELS = [
    "start_s,end_s,kind\n1,4.5,puff\n10,12,drink\n",
    "onset (ms)\tduration (ms)\ttrial_type\n1000\t300\tpill\n",
    "start,end\n2024-03-01 10:09:00,2024-03-01 10:09:05\n",
    "start,end\n10:09:00,10:09:05\n",
    "time,gesture,edge\n1,pill,start\n5,pill,end\n7,drink,start\n",
]
MANIFESTS = ['participant,files,fs,start\np1,"a.csv;b*.csv",250,2024-03-01\n# note\np2,c.edf,,\n']
