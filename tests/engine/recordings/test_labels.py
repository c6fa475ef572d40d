import pytest
from hypothesis import given
from hypothesis import strategies as st

from fractaleeg.engine.recordings.labels import bipolar, kind_of, normalise, side

SCALP = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "T3", "T4", "T5", "T6", "O1", "O2", "Cz"]


@pytest.mark.parametrize(
    ("label", "key"),
    [
        ("EEG Fp1-Ref", "FP1"),
        ("EEG T3-LE", "T7"),
        ("Fc5.", "FC5"),
        ("Cz..", "CZ"),
        ("t4 - t6", "T8-P8"),
        ("EEG F7-EEG T3", "F7-T7"),
        ("P3-01", "P3-O1"),
        ("01-CS2", "O1-CS2"),
        ("01", "O1"),
        ("Ch-01", "CH-01"),
        ("POL G12", "G12"),
        ("FT3", "FT3"),
        ("EEG.AF3", "AF3"),
        ("EEG.Pz", "PZ"),
        ("RAW_TP10", "TP10"),
        ("CQ.AF3", "CQ.AF3"),
        ("EEG", "EEG"),
        ("-", "-"),
        (".", "."),
    ],
)
def test_spellings_of_a_channel_share_a_key(label, key):
    assert normalise(label) == key


@pytest.mark.parametrize(
    ("label", "electrodes"),
    [
        ("FP1-F7", ("FP1", "F7")),
        ("EEG Fpz-Cz", ("FPZ", "CZ")),
        ("T5-01", ("P7", "O1")),
        ("C3:M2", ("C3", "M2")),
        ("LA1-LA2", ("LA1", "LA2")),
        ("B'1-2", ("B'1", "B'2")),
        *[(label, None) for label in ("Cz", "EEG C3-REF", "C3-AVG", "F7-CS2", "Fp1-AvgRef01")],
        *[(label, None) for label in ("Ch-1", "EEG-12", "-", "Resp oro-nasal", "T8-P8-1")],
    ],
)
def test_only_derivations_have_two_electrodes(label, electrodes):
    assert bipolar(label) == electrodes


@pytest.mark.parametrize(
    ("expected", "labels"),
    [
        ("left", ["Fp1", "EEG T3-REF", "T7-FT9", "C3-Cz", "C3-A2", "F7-CS2", "A1", "P3-01"]),
        ("right", ["O2", "FT10", "FT10-T8", "Cz-C4", "A1-T4"]),
        ("midline", ["Cz", "EEG Fpz-Cz", "Cz-A1"]),
        (None, ["FT9-FT10", "A2-A1", "LA1", "ECG1", "12", "-", ""]),
    ],
)
def test_odd_electrodes_are_left_and_even_ones_right(expected, labels):
    assert {label: side(label) for label in labels} == dict.fromkeys(labels, expected)


@pytest.mark.parametrize(
    ("expected", "labels"),
    [
        ("eeg", ["T1", "Sp2", "A1-T3", "F7-CS2", "01", "LA1", "POL G12", "LA1-LA2", "EEG(sec)"]),
        ("ecg", ["ECG", "EKG1-CHIN", "EKG1-EKG2", "EEG EKG1-REF", "POL ECGL"]),
        ("eog", ["LOC-ROC", "LUE-RAE", "EEG ROC-REF", "E1-M2", "HEOG"]),
        ("emg", ["Chin1-Chin2", "EMG submental", "Leg L"]),
        ("trigger", ["Status", "STI 014", "MK", "Trigger"]),
        ("other", ["-", ".", "", "VNS", "EEG A1-REF", "EEG A2-A1", "POL DC01", "POL X1"]),
        ("other", ["1", "A", "EEG 26-REF", "PHOTIC-REF", "EXG1", "SpO2", "POL $A1"]),
    ],
)
def test_beside_scalp_electrodes_a_label_tells_the_kind(expected, labels):
    found = {label: kind_of(label, "uV", [*SCALP, label]) for label in labels}
    assert found == dict.fromkeys(labels, expected)


@pytest.mark.parametrize(
    "labels",
    [
        [f"{bundle}{n}" for bundle in "ABCDEFGH" for n in range(1, 33)],
        [f"{shaft}{n}" for shaft in ("LOC", "HR", "M", "X", "ACC") for n in range(1, 9)],
        ["A1-A2", "A2-A3", "A3-A4"],
        ["1", "2", "3"],
        ["01", "02"],
        ["Ch-1", "Ch-2"],
        ["EEG 001", "EEG 002"],
        [*map(str, range(1, 129)), "Cz"],
        ["", ""],
    ],
    ids=lambda labels: labels[0],
)
def test_caps_shafts_and_numbered_channels_are_eeg(labels):
    company = [*labels, "ECG1", "ECG2", "ECG3"]
    assert [kind_of(label, "uV", company) for label in company] == [
        *["eeg"] * len(labels),
        *["ecg"] * 3,
    ]


HEADSETS = {
    "Emotiv CSV": (
        "EEG.AF3,EEG.T7,EEG.Pz",
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.RawCq,EEG.Battery,"
        "EEG.BatteryPercent,MarkerIndex,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,CQ.Overall,"
        "EQ.SampleRateQuality,EQ.T7,MOT.Q0,MOT.AccX,PM.Stress.Raw,POW.AF3.BetaL,MC.Action",
    ),
    "Emotiv EDF": (
        "F1,F2,F3,Cz",
        "TIME_STAMP_s,TIME_STAMP_ms,COUNTER,INTERPOLATED,RAW_CQ,GYROX,BATTERY_PERCENT,"
        "MARKER_HARDWARE,CQ_F1,CQ_F2,CQ_F3,CQ_CMS,EQ_SampleRateQua,EQ_Cz",
    ),
    "Emotiv motion": ("", "COUNTER_MEMS,Q0,Q1,Q2,Q3,ACCX,ACCY,MAGZ"),
    "Mind Monitor": (
        "RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10",
        "Delta_TP9,Gamma_AF8,AUX_RIGHT,AUX_1,AUX_2,AUX_3,Mellow,Accelerometer_X,Gyro_Z,PPG_IR,"
        "Optics1,Optics2,Optics3,Heart_Rate,HeadBandOn,HSI_TP9,Battery,Elements",
    ),
    "muse-lsl": ("TP9,AF7,AF8,TP10", "timestamps,Right AUX,Marker0"),
    "OpenBCI": (
        "Ch1,Ch2",
        "Sample Index,Accel Channel 0,Accel Channel 1,Accel Channel 2,Other,Other.1,Not Used,"
        "Not Used2,Digital Channel 0 (D11),Analog Channel 0,Analog Channel 1,Analog Channel 2",
    ),
    "unnamed electrodes": ("left,right", "Packet Counter,Acc X,lowAlpha,Battery"),
    "series": ("time series 1", "Time"),
    "shafts": ("PM1,PM2,PM3,MOT 1,MOT 2,MOT 3,EQ1,EQ2,EQ3,Q1,Q2,Q3,MAG1,MAG2,MAG3", "Counter"),
}


@pytest.mark.parametrize(("eeg", "rest"), HEADSETS.values(), ids=HEADSETS)
def test_what_a_headset_writes_beside_its_eeg_is_no_eeg(eeg, rest):
    labels = f"{rest},{eeg}".strip(",").split(",")
    assert ",".join(label for label in labels if kind_of(label, "uV", labels) == "eeg") == eeg


def test_a_unit_that_is_no_voltage_rules_out_eeg():
    assert kind_of("1", "%", ["1", "2"]) == "other"
    assert kind_of("1", "", ["1", "2"]) == "eeg"


@given(st.text(max_size=16) | st.text("EGTCZ0123-:. ²٣", max_size=16))
def test_any_label_has_a_key_and_a_kind(label):
    assert normalise(label) == normalise(f" {label} ")
    assert side(label) in ("left", "right", "midline", None)
    assert bipolar(label) is None or all(bipolar(label))
    assert kind_of(label, "uV", [label]) in ("eeg", "ecg", "eog", "emg", "trigger", "other")
