"""Text spectra, in the layouts that analysers export. The counts are made up."""

import random
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from radlimits import RadlimitsError
from radlimits.spectra.readers.reading import read_spectrum

COUNTS = [(37 * n * n + 11) % 90 for n in range(64)]
START = datetime(2024, 5, 17, 8)
SUMMER = timezone(timedelta(hours=2))
SCALE = (1.5, 5.5)


def rows(form, first=0):
    return "".join(
        form.format(n=n + first, c=c, e=(e := 1.5 + 5.5 * n), mev=e / 1e3, ev=e * 1e3, low=e - 2.75, high=e + 2.75,
                    comma=f"{e}".replace(".", ","), r=c / 600, v=n / 50) + "\n"
        for n, c in enumerate(COUNTS)
    )  # fmt: skip


PLAIN = "Channel,Counts\n" + rows("{n},{c}")
TIMES = "Live time,600\nReal time,610\n"


def opened(text):
    def read(name):
        if name != "a.txt":
            raise RadlimitsError("there is no such file.", name)
        return text.encode()

    return read_spectrum("a.txt", read)


def variants(spectrum):
    return [notice.variant for notice in spectrum.notices]


@pytest.mark.parametrize(
    ("name", "scale", "times"),
    [
        ("mev-with-spaces.txt", SCALE, (None, None, None)),
        ("pulse-height.txt", None, (None, None, None)),
        ("ruled-header.txt", SCALE, (None, None, None)),
        ("times-in-header.csv", SCALE, (600, 610, START)),
        ("printed.spe", SCALE, (600, 610, START)),
        ("pocket.xml", SCALE, (600, 610, START)),
        ("exchange.json", SCALE, (600, 600, START)),
    ],
)
def test_the_field_cases_give_the_usual_spectrum(shared, name, scale, times):
    spectrum = opened((shared / "field/faults" / name).read_text(encoding="utf-8"))
    assert (len(spectrum.counts), spectrum.counts.sum(), spectrum.notices) == (256, 32684, ())
    assert (spectrum.live_time, spectrum.real_time, spectrum.start) == times
    assert spectrum.energy_calibration in (scale, (*SCALE, 0) if scale else None)


@pytest.mark.parametrize(
    ("heading", "form", "scale"),
    [
        ("Energy (MeV)   Counts", "{mev:.4f}   {c}", SCALE),
        ("Energy (MeV) Counts", "{mev:.4f} {c}", SCALE),
        ("Energy in eV Net counts", "{ev:.0f} {c}", SCALE),
        ("E / MeV Counts per channel", "{mev:.4f} {c}", SCALE),
        ("keV counts", "{e} {c}", SCALE),
        ("counts keV", "{c} {e}", SCALE),
        ("Channel number Energy [keV] Gross counts Count rate", "{n} {e} {c} {r:.4f}", SCALE),
        ("Channel Energy Counts Rate\n(keV) (1/s)\n=======", "{n} {e} {c} {r:.4f}", SCALE),
        ("Channel  Energy  Counts\n         MeV", "{n} {mev:.4f} {c}", SCALE),
        ("Channel;Energy;Counts\n;MeV;", "{n};{mev:.4f};{c}", SCALE),
        ("Energy\tCounts\n[eV]\t[1]", "{ev:.0f}\t{c}", SCALE),
        ("Energy\tCounts\nMeV\tcounts", "{mev:.4f}\t{c}", SCALE),
        ("| Kanal | Energie (keV) | Impulse |\n|---|---|---|", "| {n} | {comma} | {c} |", SCALE),
        ('"Energy (keV)","Counts"', '"{comma}","{c}"', SCALE),
        ("Energy, MeV;Counts", "{mev:.4f};{c}", SCALE),
        ("Канал;Энергия, МэВ;Отсчёты", "{n};{mev:.4f};{c}", SCALE),
        ("Energy unit: MeV\nEnergy,Counts", "{mev:.4f},{c}", SCALE),
        (",energy_MeV,counts", "{n},{mev:.4f},{c}", SCALE),
        ("Soil sample\nEnergy Counts", "{e} {c}", SCALE),
        ("Energy spectrum of soil\nEnergy Counts", "{e} {c}", SCALE),
        ("Energy,Counts,Background counts", "{e},{c},1", SCALE),
        ("Energy, Data", "{low},{c}", SCALE),
        ("Lower edge (keV),Counts", "{low},{c}", SCALE),
        ("Upper energy (keV),Counts", "{high},{c}", SCALE),
        ("E_low [keV] E_high [keV] counts", "{low} {high} {c}", SCALE),
        ("# Columns: Energy (eV), Counts\n# a: 1\n# b: 2\n# c: 3", "{ev} {c}", SCALE),
        ("# Column 1: counts\n# Column 2: energy in MeV", "{c} {mev}", SCALE),
        ("X axis: Energy (MeV)\n[Data]", "{mev} {c}", SCALE),
        ("Energy Number of counts", "{e} {c}", SCALE),
        ("Chan,Energy,Counts", "{n},,{c}", None),
        ("Channel,Energy,Counts", "{n},0,{c}", None),
        ("Pulse height [V] Counts", "{v} {c}", None),
        ("Height(arb.u.)\tCount", "{v}\t{c}", None),
        ("Impulshöhe;Anzahl", "{comma};{c}", None),
        ("Amplitude\tCounts\nV\t-", "{v}\t{c}", None),
    ],
)
def test_a_heading_gives_the_columns_and_the_unit_of_the_axis(heading, form, scale):
    spectrum = opened(f"{heading}\n{rows(form)}")
    assert (spectrum.counts.tolist(), variants(spectrum)) == (COUNTS, [])
    assert spectrum.energy_calibration == (pytest.approx(scale) if scale else None)


@pytest.mark.parametrize(
    ("heading", "form", "scale", "warned"),
    [
        ("x,counts\n", "{e},{c}", None, ["axis"]),
        ("Energy,Counts\n", "{mev:.4f},{c}", None, ["axis"]),
        ("Energy_mV,Counts\n", "{e},{c}", None, ["axis"]),
        ("Energy (ADC),Counts\n", "{e},{c}", None, ["axis"]),
        ("", "{mev:.4f} {c}", None, ["axis"]),
        ("", "{ev:.0f} {c}", None, ["axis"]),
        ("Photon energy deposited MeV and its frequency\n", "{mev:.4f} {c}", SCALE, ["heading"]),
        ("Signal at the input in volts and frequency\n", "{e} {c}", None, ["heading"]),
        ("Energy,Counts\ntimes ten\n", "{e},{c}", SCALE, ["heading"]),
        ("Soil from the garden\n", "{e} {c}", SCALE, ["heading"]),
    ],
)
def test_a_heading_or_an_axis_that_is_not_understood_is_named(heading, form, scale, warned):
    spectrum = opened(heading + rows(form))
    assert (spectrum.counts.tolist(), variants(spectrum)) == (COUNTS, warned)
    assert spectrum.energy_calibration == (pytest.approx(scale) if scale else None)
    assert all("a.txt" in notice.message for notice in spectrum.notices)


@pytest.mark.parametrize(
    "text",
    [
        "Energy (keV) Count rate\n" + rows("{e} {c}"),
        "Energy (keV) Counts per second\n" + rows("{e} {c}"),
        "Energy,Counts\nkeV,1/s\n" + rows("{e},{c}"),
        "Channel  Energy  Counts\n  (keV)  (1/s)\n" + rows("{n} {e} {c}"),
        "Kanal;Zählrate\n" + rows("{n};{c}"),
        "Kanal;Imp/min\n" + rows("{n};{c}"),
        "Energy,Counts/keV\n" + rows("{e},{c}"),
        "Y unit: cps\n" + rows("{n} {c}"),
        "Channel,Intensity\n" + rows("{n},{c}.5"),
        rows("{e} {r:.4f}"),
        rows("{r:.4f}"),
        "Channel: Rate (cps)\n" + rows("{n}: {c}"),
    ],
    ids=range(12),
)
def test_rates_are_not_read_as_counts(text):
    with pytest.raises(RadlimitsError, match="rates"):
        opened(text)


@pytest.mark.parametrize(
    "lines",
    [
        "Live time (s),600\nReal time (s),610",
        "# LIVE_TIME = 600.000 s\n# REAL_TIME = 610.000 s",
        "LiveTime 600 seconds\nRealTime 610 seconds\nTotalGammaLiveTime: 1200 seconds",
        "Elapsed Live Time:,600.00\nElapsed Real Time:,610.00\nPreset Live Time:,3600",
        "Live time\t00:10:00\nTrue time\t0:10:10",
        "Live time [min]: 10\nReal time [ms]: 610000",
        "live_time_s,600\nreal_time_s,610",
        "Live time,10,min\nReal time,610,s",
        '"Live time","600,0"\n"Real time","610,0"',
        "Livezeit;600,0 s;\nEchtzeit;10 min 10 s;",
        "Temps actif : 600 s\nTemps réel : 610 s",
        "Живое время, с: 600\nРеальное время, с: 610",
        "Live time: PT10M\nReal time: PT610S",
        "Detector #1  RT = 610.0  LT = 600.0",
        "Live time: 600 s, Real time: 610 s",
        "#LIVETIME  -s: 600.\n#REALTIME  -s: 610.",
        "Live time,Real time\n600,610",
        "Live time,Real time\nmin,s\n10,610",
        "Live time;Real time;Operator\n10;610000;Ann\n[min];[ms];",
        "Live time,Real time,Unit\n600000,610000,ms",
        "Time unit,min\nLive time,10\nReal time,610 s",
        "Live time,600000\nReal time,610000\nUnit,ms",
        "Livezeit;10\nEinheit;Minuten\nEchtzeit [s];610",
        "# All times in ms\nLive time: 600000\nReal time: 610000",
        "Live time: 10\nLive time unit: min\nReal time: 610\nReal time unit: s",
        "Messdauer (Live) [min];10\nMessdauer (Real) [s];610",
        "Duration (live, min): 10\nDuration real: 610",
        "Live time: 600\nReal time: 610\nDead time: 2 %\nDead time: 10 s\nDead time: 5 us",
        "Live time:\n600\nReal time:\n610",
        "Real time: 610\nDead time: 10 s",
        "Live time: 600\nDead time (%): 1.639344",
        "Measurement time: 610 s\nDead time: 1.639344 %",
        "Messzeit (live): 600 s (98.4 %)\nMesszeit (real): 610 s",
        "Live time: 600s Real time: 610s",
        "Time (live): 600\nTime (real): 610",
        "Messzeit: 610 s\nLebendzeit: 600 s",
        "Live time: 600\nReal time: 610\nDead time: 2\nBackground live time: 7",
    ],
)
@pytest.mark.parametrize("is_above", [True, False], ids=["above", "below"])
def test_times_are_read_in_each_wording(lines, is_above):
    spectrum = opened(f"{lines}\n{PLAIN}" if is_above else f"{PLAIN}\n{lines}\n")
    assert (spectrum.live_time, spectrum.real_time) == pytest.approx((600, 610), rel=1e-8)
    assert (spectrum.counts.tolist(), variants(spectrum)) == (COUNTS, [])


@pytest.mark.parametrize(
    ("lines", "start"),
    [
        ("Start time,2024-05-17 08:00:00", START),
        ("Start time,2024-05-17,08:00:00", START),
        ("# Start time:    2024-05-17, 08:00:00", START),
        ("StartTime 2024-05-17T08:00:00.000000", START),
        ("Sample date: 2020-01-01 10:00\nAcquisition started: 5/17/2024 8:00:00 AM", START),
        ("Start Time:,Friday, May 17, 2024, 08:00:00", START),
        ("Start time: 08:00:00\nStart date: 17-May-2024\nEnd time: 08:10:10", START),
        ("Acquisition date: 17/05/2024\nAcquisition time: 08:00:00\nLive time: 600", START),
        ("Measurement time: 2024-05-17 08:00:00", START),
        ("Messbeginn;17.05.2024;08:00 Uhr", START),
        ("Startzeit: 17. Mai 2024 um 08:00 MESZ", START.replace(tzinfo=SUMMER)),
        ("Start,Fri May 17 08:00:00 CEST 2024", START.replace(tzinfo=SUMMER)),
        ("Start (MEZ): 17.05.2024 07:00 Uhr", START.replace(tzinfo=SUMMER)),
        ("Start: 2024-05-17 08:00\nTime zone: CEST", START.replace(tzinfo=SUMMER)),
        ("Start: 20240517_080000", START),
        ("Start: Fri May 17 08:00:00 2024", START),
        ("ACQ 17-May-24 at 08:00:00  RT = 610.0  LT = 600.0", START),
        ("測定開始日時,2024年5月17日 8時00分", START),
        ("Time zone: UTC\nStart: 2024-05-17 08:00", START.replace(tzinfo=UTC)),
        ("Start (UTC): 2024-05-17 08:00", START.replace(tzinfo=UTC)),
        ("Start Time,Fri May 17 08:00:00 GMT-0600 2024", START.replace(tzinfo=timezone(timedelta(hours=-6)))),
        ("Date Calibrated: 09-Jun-2011\nTime Calibrated: 14:45:54", None),
    ],
)
def test_a_start_is_read_in_each_form(lines, start):
    spectrum = opened(f"{lines}\n{PLAIN}")
    assert (spectrum.start, variants(spectrum)) == (start, [])
    assert spectrum.live_time in (None, 600)


@pytest.mark.parametrize(
    "lines",
    [
        "Energy Fit:  1.500000E+000  5.500000E+000\nFWHM Fit:  4.5  0.0007",
        "Energy calibration, Offset: 1.5, Slope: 5.5, Quadratic: 0",
        "Calibration coefficients,1.5,5.5",
        "Kalibrierung;1,5;5,5",
        "Calibration: E = 1.5 + 5.5*ch keV",
        "E(keV) = 5.5 * x + 1.5 + 0 * x^2",
        "# Energy calibration\n# A0: 0.0015\n# A1: 0.0055\n# Energy unit: MeV\n# FWHM calibration\n# A0: 1\n# A1: 2",
        "Offset (keV): 1.5\nGain (eV/ch): 5500\nGain: 20",
        "Zero: 1.5\nkeV/channel: 5.5",
    ],
)
def test_coefficients_are_read_in_each_form(lines):
    spectrum = opened(f"{lines}\n{PLAIN}")
    assert (spectrum.energy_calibration in (SCALE, (*SCALE, 0)), variants(spectrum)) == (True, [])


@pytest.mark.parametrize(
    "line",
    [
        "Live time: 10:00",
        "Time unit: ticks\nLive time: 30000",
        "Half-life,30\nUnit,d\nLive time,600",
        "Time unit: min\nTime unit: s\nLive time: 10",
        "Dauer der Messung ohne Pausen;600",
        "Detector 1 live seconds = 600",
        "Spectrum: 2024.05.17 08:00:00 Counts: 2000, ~54 cps",
        "End: 2024-05-17 08:10:10",
        "Live time: 3,600 s",
        "Live time (ticks): 30000",
        "Live time of the first detector: 600",
        "Measurement time: 610\nLive time: 10:00",
        "Real time: 610\nDead time: 2",
        "Start: 05/04/2024 08:00",
        "Start: 2024-05-17",
        "Measurement date: 2024-05-17\nMeasurement time: 01:00:00",
        "Start of the first run: 2024-05-17 08:00",
        "Total time: 610\nCounting time: 600",
        "Slope: 5.5\nEnergy zero point: 1.5",
        "Start time: 08:00:00",
        "CalibCoeff   : a=0.0 b=0.0 c=3.0 d=0.0",
        "Offset: 1.5\nSlope: 5.5\nQuadratic: small",
    ],
)
def test_an_unclear_line_is_left_out_and_named(line):
    spectrum = opened(f"{line}\n{PLAIN}")
    assert (spectrum.live_time, spectrum.start, spectrum.energy_calibration) == (None, None, None)
    assert variants(spectrum) == ["entry"]


def test_a_bare_date_is_the_start_only_if_no_other_is_stated():
    bare = "Date: 2024-05-17\nTime: 08:00:00\n"
    assert (opened(bare + PLAIN).start, variants(opened(bare + PLAIN))) == (START, ["date"])
    assert opened(f"{bare}Start: 2024-05-16 07:00\n{PLAIN}").start == datetime(2024, 5, 16, 7)


def test_theremino_has_one_time_and_a_heading_spaced_otherwise_than_its_rows():
    rule = "-" * 43
    spectrum = opened(
        f"{rule}\n Theremino_MCA - Pulse Height Histogram\n{rule}\n       Started at: 2024/05/17 08:00:00\n"
        "       Total time: 600 sec.\n     Total pulses: 9999\n  Pulses per sec.: 16.7\n   Minimum energy: 11 KeV\n"
        f"   Bin multiplier: 1\n{rule}\n Energy(KeV)    Counts\n{rule}\n" + rows(" {e},           {c}")
    )
    assert (spectrum.live_time, spectrum.real_time, spectrum.start) == (600, 600, START)
    assert (spectrum.counts.tolist(), spectrum.energy_calibration, variants(spectrum)) == (COUNTS, SCALE, [])


@pytest.mark.parametrize("heading", ["Channel,Counts (TotalTime=600.0s)", "Channel,Count #0d0h10m0s"])
def test_becqmoni_puts_its_time_into_the_heading(heading):
    spectrum = opened(f"{heading}\n" + rows("{n},{c}"))
    assert (spectrum.counts.tolist(), spectrum.live_time, variants(spectrum)) == (COUNTS, 600, [])


def test_a_duration_is_no_live_time_at_high_rates():
    assert opened("Duration: 10 s\n" + PLAIN).live_time is None
    assert variants(opened("Duration: 10 s\n" + PLAIN)) == ["dead"]
    assert opened("Real time: 10 s\n" + PLAIN).live_time is None


def test_channels_from_one_keep_their_energies_by_list_or_by_coefficients():
    head = "# Sample name: Milk 7\n# A0: -4\n# A1: 5.5\n"
    for table in (
        "# n\tenergy(keV)\tcounts\trate(1/s)\n" + rows("{n}\t{e:.0f}\t{c}\t{r}", 1),
        rows("{n} {c}", 1),
    ):
        spectrum = opened(head + table)
        assert (spectrum.counts.tolist(), spectrum.energy_calibration) == ([0, *COUNTS], (-4, 5.5))
        assert (spectrum.title, variants(spectrum)) == ("Milk 7", [])


@pytest.mark.parametrize("form", ["write_txt", "write_csv"])
@pytest.mark.usefixtures("specutils")
def test_the_lower_edges_that_specutils_writes_become_centres(form, tmp_path):
    library = pytest.importorskip("SpecUtils")
    record, file = library.Measurement.new(), library.SpecFile()
    record.setGammaCounts(COUNTS, 600, 610)
    record.setEnergyCalibration(library.EnergyCalibration.fromPolynomial(64, [-1.25, 5.5]))
    file.addMeasurement(record, True)
    kind = library.SaveSpectrumAsType.Txt if form == "write_txt" else library.SaveSpectrumAsType.Csv
    with (tmp_path / "a").open("wb") as stream:
        file.writeToStream(stream, file.sampleNumbers(), file.detectorNames(), kind)
    spectrum = opened((tmp_path / "a").read_text(encoding="utf-8"))
    assert (spectrum.counts.tolist(), spectrum.energy_calibration, variants(spectrum)) == (COUNTS, SCALE, [])
    assert spectrum.live_time == (600 if form == "write_txt" else None)


PRINTED = (
    "ACQUISITION INFORMATION\n\nSample description:  Milk\nReal Time:  610.000000\nLive Time:  600.000000\n"
    "Acquisition start date:  17-May-2024\nAcquisition start time:  08:00:00  \nStarting channel number:  0\n"
    "Number of channels:  64\n\nDate Calibrated:  09-Jun-2011\nTime Calibrated:  14:45:54\nDate Collected:  \n"
    "ENERGY CALIBRATION\nEnergy Fit:  1.500000E+000  5.500000E+000  1.000000E-004\nFWHM Fit:  4.5  0.0007  0.0\n"
    "Number of calibration values:  1\nCentroid  Energy  FWHM\n 20.0  111.5  4.6\n\nEFFICIENCY CALIBRATION\n"
    "Polynomial Fit Coefficients:  0.1  0.2  0.3 0.4\nEnergy     Efficiency\n\nSPECTRUM\n\n"
) + "".join(f"{n:6}:" + "".join(f"    {c:.5E}" for c in COUNTS[n : n + 4]) + "\n" for n in range(0, 64, 4))


def test_gammavisions_printed_spectrum():
    spectrum = opened(PRINTED)
    assert (spectrum.counts.tolist(), spectrum.energy_calibration) == (COUNTS, (1.5, 5.5, 1e-4))
    assert (spectrum.live_time, spectrum.real_time, spectrum.start) == (600, 610, START)
    assert (spectrum.format, spectrum.title, variants(spectrum)) == ("printed SPE", "Milk", [])


def test_three_decimals_are_no_thousands_unless_the_table_says_otherwise():
    assert opened("Live time;600,000\nReal time;610.000\n" + rows("{n};{c}")).real_time == 610
    assert opened("Live time;3.600\n" + rows("{comma};{c}")).live_time is None


def test_energies_with_four_digits_give_the_scale_they_were_printed_from():
    spectrum = opened("energy(keV)\tcounts\n" + "".join(f"{0.3 + 0.37 * n:.3e}\t5\n" for n in range(4096)))
    assert spectrum.energy_calibration == pytest.approx((0.3, 0.37), abs=0.002)
    assert not spectrum.scale.deviations


@pytest.mark.parametrize(
    "lines",
    [
        TIMES + "Start,2024-05-17 08:00\nEnd,2024-05-17 08:10",
        TIMES + "Start,2024-05-17 08:00\nEnd,2024-05-17 11:00",
        TIMES + "Start,2024-05-17 23:55\nEnd time,00:05:10",
        TIMES + "Start,2024-05-17 08:00\nEnd time,08:01\nEnd date,2024-05-18",
        TIMES + "Start,2024-10-27 02:55\nEnd,2024-10-27 02:05:10",
        "Live time,10 min\nReal time,10 min\nDead time,4 %",
    ],
)
def test_rounding_a_pause_and_the_end_of_summer_time_are_no_contradictions(lines):
    spectrum = opened(f"{lines}\n{PLAIN}")
    assert (spectrum.live_time, variants(spectrum)) == (600, [])


@pytest.mark.parametrize("zone", [" CST", " (IST)", "\nTime zone: Mountain"])
def test_a_time_zone_that_is_not_unique_is_named(zone):
    spectrum = opened(f"Start: 2024-05-17 08:00{zone}\n{PLAIN}")
    assert (spectrum.start, variants(spectrum)) == (START, ["zone"])


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("Type,Background", "background"),
        ("Messart: Nulleffekt", "background"),
        ("Spectrum type = Calibration", "calibration"),
        ("Type: background subtracted", "derived"),
        ("Type: HPGe", ""),
    ],
)
def test_a_type_gives_the_class(line, named):
    assert opened(f"{line}\n{PLAIN}").record_class == named


@pytest.mark.parametrize(
    "whole",
    [
        "Channel,Counts\n" + rows("{n},4{c:02}").rstrip(),
        "600\n610.5\n" + rows("4{c:02}").rstrip(),
        f"Total counts: {sum(COUNTS[:-1]) + 12}\n" + "".join(f"{c}\n" for c in COUNTS[:-1]) + "12",
        rows("{n:4}{c:6}") + "  64    95",
        rows("{c:05}") + "00007",
        rows("{n} {c:.3E}").rstrip(),
    ],
    ids=range(6),
)
def test_a_cut_in_the_last_number_is_refused_where_the_file_shows_it(whole):
    assert opened(whole).counts.tolist() == opened(whole + "\n").counts.tolist()
    with pytest.raises(RadlimitsError, match="truncated within its last number"):
        opened(whole[:-1])


def test_whole_files_need_no_last_line_break():
    chance = np.random.default_rng(2)
    for mean in np.geomspace(0.5, 2000, 100):
        counts = chance.poisson(mean, 64).tolist()
        assert opened("\n".join(map(str, counts))).counts.tolist() == counts
    assert opened("500\n" * 63 + "0").counts[-1] == 0
    assert opened("Total: 31503\n" + "500\n" * 63 + "3").counts[-1] == 3


def test_the_energies_that_specutils_lists_hold_its_deviation_pairs():
    edges = [5.5 * n + 0.004 * n * n for n in range(64)]
    spectrum = opened(
        "EquationType: Polynomial\nCoefficients: 0 5.5\nChannel Energy Counts\n"
        + "".join(f"{n} {edge:.3f} 5\n" for n, edge in enumerate(edges))
    )
    assert spectrum.scale.energy(np.arange(64) - 0.5) == pytest.approx(edges, abs=1e-3)


def test_a_title_is_only_text():
    spectrum = opened('Title,"Milk, live time: 5 s, ""B"""\n' + PLAIN)
    assert (spectrum.title, spectrum.live_time, variants(spectrum)) == ('Milk, live time: 5 s, "B"', None, [])


def test_counts_may_stand_in_one_row():
    assert opened("Live time: 600\n" + ",".join(map(str, COUNTS))).counts.tolist() == COUNTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PRINTED.partition("    60:")[0], "states 64 channels and holds 60"),
        (PRINTED[:-4], "line 42|truncated"),
        (PRINTED.replace("    12:", "    13:"), "channel 13 follows 11"),
        (f"Total counts: {sum(COUNTS)}\n" + PLAIN.partition("50,")[0], "truncated"),
        ("Live time: 600\n" + PLAIN + "Live time: 60\n", "line 67.*contradicts the one in line 1"),
        (
            "Calibration: 1.5 2.75\nEnergy,Counts\n" + rows("{e},{c}"),
            "line 1.*differs from the listed energies",
        ),
        (PLAIN + "\n" + PLAIN, "line 67.*second spectrum"),
        (PLAIN + "64,n/a\n", "line 66"),
        (rows("{c}") + "#VALUE!\n", "line 65"),
        ("keV,counts\n" + rows("{e},{c}").replace(f"56.5,{COUNTS[10]}\n", ""), "energy 62.0 follows 51.0"),
        ("1e308\n1e308\n1e308\n" + rows("{c}"), "impossible"),
        ("5\n#####\n" + rows("{c}"), "line 2"),
        ("Start: 2024-05-17 08:00\nStart: 2024-05-18 08:00\n" + PLAIN, "line 2.*contradicts"),
        (rows("{c}") + "nan\n", "line 65"),
        (TIMES + "Dead time,50 %\n" + PLAIN, "line 3.*dead time contradicts"),
        (TIMES + "Totzeit [min];5\n" + PLAIN, "line 3.*dead time contradicts"),
        (TIMES + "Start,2024-05-17 08:00\nEnd,2024-05-17 08:05\n" + PLAIN, "line 4.*300 s after the start"),
        (TIMES + "Start,2024-05-17 23:58\nStop time,00:03:00\n" + PLAIN, "line 4.*300 s after the start"),
        ("Messbeginn;17.05.2024 08:00\nMessende;16.05.2024 08:00\n" + PLAIN, "line 2.*too soon"),
        (f"LiveTime: 36\n{PLAIN}\n\nLiveTime: 6\n{PLAIN}", "line 69.*second spectrum"),
    ],
    ids=range(20),
)
def test_a_text_that_is_cut_or_contradicts_itself_is_refused(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        opened(text)


def test_any_order_of_columns_and_lines_with_any_separator_gives_the_same_spectrum():
    chance = random.Random(1)
    for _ in range(100):
        mark, comment = (
            chance.choice([",", ", ", ";", "\t", " ", "   ", " | "]),
            chance.choice(["", "# ", "% "]),
        )
        axis = chance.choice(
            [("Energy (keV)", "{e}"), ("E [MeV]", "{mev:.4f}"), ("Energie / eV", "{ev:.0f}")]
        )
        columns = [
            axis,
            ("Counts", "{c}"),
            *chance.sample([("Channel", "{n}"), ("Rate (1/s)", "{r:.4f}")], chance.randint(0, 2)),
        ]
        lines = [f"{comment}{name}{chance.choice([': ', ' = ', mark])}{value}\n" for name, value in
                 (("Live time", "600"), ("Real time (s)", "610.0"), ("Start", START), ("Operator", "Ann"))]  # fmt: skip
        chance.shuffle(columns)
        chance.shuffle(lines)
        names, forms = zip(*columns, strict=True)
        cut, rule = chance.randint(0, 4), chance.choice(["", "\n", "-----\n"])
        table = f"{comment}{mark.join(names)}\n{rule}{rows(mark.join(forms))}"
        text = "".join([*lines[:cut], table, *lines[cut:]])
        spectrum = opened(text)
        assert (spectrum.counts.tolist(), spectrum.energy_calibration) == (COUNTS, pytest.approx(SCALE)), text
        assert (spectrum.live_time, spectrum.real_time, spectrum.start, spectrum.notices) == (
            600,
            610,
            START,
            (),
        ), text
