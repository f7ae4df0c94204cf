"""What each format says of channels, scales, times and records, on files that are laid out by hand."""

import re
import time
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from radlimits.base.errors import RadlimitsError
from radlimits.spectra.peaks.alignment import moved
from radlimits.spectra.readers.stored_scales import scale_of_table

OURS = ["cnf", "spc", "chn", "pcf", "lsrm", "phd", "spe", "mca", "iec", "n42_2012", "n42_2006"]
OF_THE_LIBRARY = ["lzs", "gxml", "ascii_spc"]
CHANNELS = np.arange(256.0)
# A scintillator's scale, which bends sharply at its low end.
BENT = 4 * CHANNELS + 25 * np.sqrt(CHANNELS) * np.exp(-CHANNELS / 30) + 3


def words(numbers):
    return " ".join(f"{each:.9g}" for each in numbers)


def file_of(made, name, **keys):
    if name in OF_THE_LIBRARY:
        pytest.importorskip("SpecUtils")
    return getattr(made, name)(**keys)


def assert_energies(spectrum, expected, channels=CHANNELS):
    """A twentieth of a channel is allowed, and a little for the steps between the corners of a bent scale."""
    assert spectrum.scale.energy(channels) == pytest.approx(expected, abs=0.06 * 4)


@pytest.fixture
def set_zone(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("Windows cannot change the zone of a running program")

    def set_zone(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield set_zone
    monkeypatch.undo()
    time.tzset()


class TestTimes:
    @pytest.mark.parametrize("name", OURS + OF_THE_LIBRARY)
    def test_a_file_reads_alike_in_every_zone_even_at_a_time_that_clocks_skipped(
        self, made, name, set_zone, capfd
    ):
        for zone in ("Europe/Berlin", "Asia/Tokyo", "America/New_York")[: 3 if name in OURS else 1]:
            set_zone(zone)
            spectrum = made.opened(file_of(made, name))
            assert spectrum.counts.tolist() == made.counts
            assert (spectrum.live_time, spectrum.real_time, spectrum.start) == (900, 1000, made.start)
            assert spectrum.notices == ()
        assert capfd.readouterr() == ("", "")

    @pytest.mark.parametrize("name", OURS)
    def test_a_start_before_1970_is_kept(self, made, name):
        start = datetime(1969, 7, 21, 2, 56, 15)
        assert made.opened(file_of(made, name, start=start)).start == start

    @pytest.mark.parametrize("name", ["chn", "spc"])
    @pytest.mark.parametrize("century", [b"1", b"0", b" ", b"\0"])
    @pytest.mark.parametrize("year", [1987, 1999, 2000, 2026])
    def test_no_analyser_ran_in_1926_whatever_the_mark_of_the_century(self, made, name, century, year):
        assert (
            made.opened(file_of(made, name, start=datetime(year, 3, 4), century=century)).start.year == year
        )

    @pytest.mark.parametrize("name", ["cnf", "n42_2012", "spe"])
    @pytest.mark.parametrize("start", [datetime(1858, 11, 17), datetime(1970, 1, 1)])
    def test_the_day_from_which_a_program_counts_is_no_start(self, made, name, start):
        assert made.opened(file_of(made, name, start=start)).start is None

    @pytest.mark.parametrize("name", ["spe", "mca"])
    @pytest.mark.parametrize(
        "typed",
        [
            *(
                "04-May-2024 20:00:07",
                "4 Mai 2024 20:00:07",
                "May 4, 2024 8:00:07 PM",
                "05/04/2024 08:00:07 pm",
            ),
            *("Sat May  4 20:00:07 2024", "Saturday, May 04, 2024 20:00:07", "2024-May-04 20:00:07.00"),
            *("04MAY24 20:00:07", "20240504T200007", "20:00:07 04.05.2024", "04.05.2024 20.00.07"),
        ],
    )
    def test_a_start_is_read_as_instruments_spell_it(self, made, name, typed):
        assert made.opened(file_of(made, name, start=typed)).start == datetime(2024, 5, 4, 20, 0, 7)

    @pytest.mark.parametrize("name", ["spe", "mca"])
    def test_a_start_keeps_its_offset(self, made, name):
        start = made.opened(file_of(made, name, start="2024-05-04 20:00:07 GMT+02:00")).start
        assert start == datetime(2024, 5, 4, 18, 0, 7, tzinfo=UTC)

    @pytest.mark.parametrize(
        ("accumulation", "fast", "live"),
        [(900, 5000, 720), (950, 5000, 900), (900, 3000, 900), (900, 0, 900)],
        ids=["not corrected", "corrected by the program", "fast threshold too high", "no fast channel"],
    )
    def test_an_accumulation_time_loses_what_the_slow_channel_lost(self, made, accumulation, fast, live):
        status = f"Fast Count: {fast}\nSlow Count: 4000\nAccumulation Time: {accumulation}.000000"
        assert made.opened(made.mca(status=status)).live_time == live


class TestScales:
    @settings(max_examples=15)
    @given(st.tuples(st.floats(-30, 30), st.floats(1, 8), st.floats(0, 1e-3), st.floats(0, 1e-6)))
    def test_each_format_has_its_own_number_for_the_centre_of_a_channel(self, made, coefficients):
        stored = [
            round(each, 3 + 3 * power) for power, each in enumerate(np.add(coefficients, [0, 0.5, 0, 0]))
        ]
        listed = words(stored)
        for content, centre, terms in (
            (made.cnf(stored), 1, 4),
            (made.n42_2012(f"<CoefficientValues>{listed}</CoefficientValues>"), 0.5, 4),
            (
                made.n42_2006(
                    f'<Equation Model="Polynomial"><Coefficients>{listed}</Coefficients></Equation>'
                ),
                0.5,
                4,
            ),
            (made.pcf([*(stored * 256.0 ** np.arange(4)), 0]), 0.5, 4),
            (made.spe(f"$ENER_FIT:\n{listed}"), 0, 4),
            (made.lsrm(stored), 0, 4),
            (made.spc(stored[:3]), 0, 3),
            (made.chn(stored[:3]), 0, 3),
        ):
            expected = Polynomial(stored[:terms])(CHANNELS + centre)
            assert Polynomial(made.opened(content).energy_calibration)(CHANNELS) == pytest.approx(
                expected, abs=1e-3
            )

    @pytest.mark.parametrize("first", [0, 1])
    def test_the_points_of_a_phd_file_are_numbered_as_its_counts(self, made, first):
        assert made.opened(made.phd(first=first)).energy_calibration == (4 * first, 4)

    def test_the_number_of_a_channel_is_no_scale_however_it_is_counted(self, made):
        for content in (
            made.cnf((0, 1)),
            made.n42_2012("<CoefficientValues>0 1 0</CoefficientValues>"),
            made.n42_2012(""),
        ):
            assert made.opened(content).energy_calibration is None

    def test_other_units_become_kev(self, made):
        assert made.opened(made.cnf((3, 0.004), unit=b"MeV")).energy_calibration == (3004, 4, 0)
        assert made.opened(made.cnf((3000, 4), unit=b"MeV")).energy_calibration == (3004, 4, 0)
        assert made.opened(
            made.n42_2006().replace("keV", "MeV").replace("0 4<", "0 4e-3<")
        ).energy_calibration == (2, 4)

    def test_points_are_a_scale_in_every_format_that_has_them(self, made):
        array = "<ArrayXY>" + "<PointXY><X>{} 0</X><Y>{} 0.1</Y></PointXY>" * 2 + "</ArrayXY>"
        for content in (
            made.spe("$ENER_FIT:\n0 0\n$ENER_DATA:\n2\n10 42\n200 802"),
            made.spe("$MCA_CAL_DATA:\n2\n10 42\n200 802"),
            made.mca("LABEL - Energy (eV)\n10 42000\n200 802000"),
            made.iec(" .42000000E+02 .10000000E+02 .80200000E+03 .20000000E+03"),
            made.phd("42 10 0.1\n802 200 0.1"),
            made.n42_2006(array.format(10.5, 42, 200.5, 802)),
            made.n42_2006(array.format(0, 0, 1, 4)),
        ):
            assert made.opened(content).energy_calibration == (2, 4)

    def test_a_scale_passes_through_points_that_lie_on_no_parabola(self, made):
        at = [5, 20, 60, 150, 250]
        assert_energies(made.opened(made.phd("\n".join(f"{BENT[n]} {n}" for n in at))), BENT[at], at)

    def test_points_go_before_a_line_that_only_sums_them_up(self, made):
        spectrum = made.opened(made.spe("$ENER_FIT:\n0 4\n$ENER_DATA:\n3\n0 0\n100 390\n200 800"))
        assert spectrum.energy_calibration == (0, 3.8, 0.001)

    def test_points_that_only_scatter_do_not_bend_the_scale_beyond_them(self, made):
        spectrum = made.opened(made.spe("$ENER_DATA:\n3\n10 40\n20 80.9\n30 120"))
        assert spectrum.scale.energy(250) == pytest.approx(1000, abs=1)

    def test_a_table_is_followed_at_every_channel(self, made):
        table = "".join(f"{channel} {energy:.4f}\n" for channel, energy in enumerate(BENT))
        assert_energies(made.opened(made.spe(f"$MCA_CAL:\n2\n0 4\n$ENER_TABLE:\n256\n{table}")), BENT)
        for content in (
            made.n42_2012(f"<EnergyBoundaryValues>{words(BENT)} 1027</EnergyBoundaryValues>"),
            made.n42_2006(
                f'<Equation Model="LowerChannelEdge"><Coefficients>{words(BENT)}</Coefficients></Equation>'
            ),
        ):
            assert_energies(made.opened(content), BENT, CHANNELS - 0.5)

    def test_a_table_may_have_zeros_for_its_negative_energies(self, made):
        edges = words(np.maximum(4 * np.arange(257) - 18, 0))
        assert made.opened(
            made.n42_2012(f"<EnergyBoundaryValues>{edges}</EnergyBoundaryValues>")
        ).energy_calibration == (-16, 4)

    def test_the_first_record_of_a_pcf_file_may_hold_the_edges_of_the_others(self, made):
        data = made.pcf(titles=("Energy", "Soil"))
        (spectrum,) = made.records(data[:512] + BENT.astype("<f4").tobytes() + data[1536:])
        assert_energies(spectrum, BENT, CHANNELS - 0.5)

    def test_full_range_fractions_have_a_term_for_low_energies(self, made):
        x = (CHANNELS + 0.5) / 256
        equation = (
            '<Equation Model="FullRangeFraction"><Coefficients>1 1000 30 -8 12</Coefficients></Equation>'
        )
        for content in (made.pcf((1, 1000, 30, -8, 12)), made.n42_2006(equation)):
            assert_energies(made.opened(content), 1 + 1000 * x + 30 * x**2 - 8 * x**3 + 12 / (1 + 60 * x))

    def test_deviation_pairs_give_the_energies_that_specutils_gives(self, made, specutils):
        pairs = [(0, 0), (60, -5), (122, -8), (400, 3), (662, 0), (900, 12)]
        library = specutils.EnergyCalibration.fromPolynomial(256, [0, 4], pairs)
        expected = [library.energyForChannel(channel + 0.5) for channel in CHANNELS]
        energies, offsets = map(words, zip(*pairs, strict=True))
        deviations = "".join(f"<x:Deviation>{words(pair)}</x:Deviation>" for pair in pairs)
        for content in (
            made.n42_2012(
                f"<CoefficientValues>0 4 0</CoefficientValues><EnergyValues>{energies}</EnergyValues>"
                f"<EnergyDeviationValues>{offsets}</EnergyDeviationValues>"
            ),
            made.n42_2006(
                instrument=f'<x:NonlinearityCorrection Detector="d1">{deviations}</x:NonlinearityCorrection>'
            ),
            made.pcf(pairs={0: np.ravel(pairs)}),
            made.pcf(titles=("Soil Det=Ba2",), pairs={0: (0, 0, 500, 50), 9: np.ravel(pairs)}),
            made.spe("$MCA_CAL:\n2\n2 4\n$NON_LINEAR_DEVIATIONS:\n6\n" + "\n".join(map(words, pairs))),
        ):
            assert_energies(made.opened(content), expected)

    @settings(max_examples=15)
    @given(st.floats(0, 30), st.floats(5, 100), st.floats(-1e-3, 3e-3))
    def test_a_bent_scale_finds_the_channel_of_each_energy_and_keeps_its_bend_when_moved(
        self, bend, reach, square
    ):
        energies = 4.1 * CHANNELS + square * CHANNELS**2 + bend * (1 - np.exp(-CHANNELS / reach))
        scale = scale_of_table(CHANNELS, energies)
        assert scale.channel(energies) == pytest.approx(CHANNELS, abs=0.1)
        assert moved(scale, [2.0]).energy(CHANNELS) == pytest.approx(scale.energy(CHANNELS) + 2)

    def test_a_scale_that_cannot_be_used_is_told(self, made):
        for content in (
            made.n42_2006().replace("Polynomial", "Pade"),
            made.n42_2012().replace('Reference="e"', 'Reference="f"'),
            made.spe("$MCA_CAL:\n2\n0 4 mV"),
            made.mca("LABEL - Channel\n10 5900\n100 59500"),
        ):
            spectrum = made.opened(content)
            assert (spectrum.energy_calibration, len(spectrum.notices)) == (None, 1)

    def test_the_library_invents_no_scale(self, made):
        assert made.opened(file_of(made, "lzs")).energy_calibration == (0, 4)
        assert made.opened(made.ascii_spc()).energy_calibration == (1.5, 4)
        assert made.opened(made.lzs(enabled="NO")).energy_calibration is None
        assert made.opened(made.gxml()).energy_calibration is None


class TestRecords:
    def test_the_foreground_is_taken_and_records_keep_the_files_order(self, made):
        for content in (
            made.n42_2012(
                classes=("IntrinsicActivity", "Background", "Calibration", "Foreground", "Foreground")
            ),
            made.n42_2006(classes=("Stabilization", "Background", "Calibration", "Item", "Item")),
            made.pcf(titles=("Intrinsic", "Background", "Calibration", "Foreground Det=d4", "Foreground")),
        ):
            spectrum = made.opened(content)
            assert (spectrum.record_class, spectrum.detector, spectrum.records) == ("foreground", "d4", 5)
            assert "record 4 is taken" in spectrum.notices[0].message
            classes = [each.record_class for each in made.records(content)]
            assert classes == ["intrinsic", "background", "calibration", "foreground", "foreground"]
            assert made.opened(content, 2).record_class == "background"

    def test_a_record_of_no_class_goes_before_a_background(self, made):
        assert made.opened(made.n42_2012(classes=("Background", "NotSpecified"))).detector == "d2"
        assert made.opened(made.pcf(titles=("Background", "Soil"))).title == "Soil"
        assert made.opened(made.phd().replace("SAMPLE", "BLANK") + made.phd()).record_class == "foreground"

    def test_a_neutron_counter_is_no_record(self, made):
        kind = "<RadDetectorCategoryCode>Neutron</RadDetectorCategoryCode>"
        text = made.n42_2012(classes=("Foreground",) * 2)
        text = text.replace("\n", f'<RadDetectorInformation id="d1">{kind}</RadDetectorInformation>', 1)
        assert [each.detector for each in made.records(text)] == ["d2"]

    def test_an_spe_file_may_hold_several_records(self, made):
        text = made.spe(title="a") + "$ENDRECORD:\n" + made.spe(title="b") + "$ENDRECORD:\n"
        assert [each.title for each in made.records(text)] == ["a", "b"]

    def test_the_library_and_we_read_alike_what_it_writes(self, made, specutils, tmp_path):
        file, measurement = specutils.SpecFile(), specutils.Measurement.new()
        measurement.setGammaCounts(list(map(float, made.counts)), 900, 1000)
        measurement.setEnergyCalibration(specutils.EnergyCalibration.fromPolynomial(256, [1, 4]))
        file.addMeasurement(measurement, True)
        # The library writes the same coefficients in every format.
        centres = {"Pcf": 0.5, "N42_2006": 0.5, "N42_2012": 0.5, "Uri": 0.5, "Cnf": 1, "SpcBinaryFloat": 0}
        for kind, centre in centres.items():
            form = getattr(specutils.SaveSpectrumAsType, kind)
            file.writeToFile(
                str(tmp_path / kind), list(file.sampleNumbers()), list(file.detectorNames()), form
            )
            spectrum = made.opened((tmp_path / kind).read_bytes())
            assert (spectrum.counts.tolist(), spectrum.live_time, spectrum.real_time) == (
                made.counts,
                900,
                1000,
            )
            assert spectrum.energy_calibration[:2] == (1 + 4 * centre, 4), kind


@pytest.mark.parametrize("name", ["n42_2012", "n42_2006"])
class TestXml:
    @pytest.mark.parametrize(
        ("old", "new"),
        [
            (r"( 3 4 )", r"\1<!-- <ChannelData>9 9</ChannelData> --><?note 7?>"),
            (r"<ChannelData>([^<]*)</", r"<ChannelData><![CDATA[\1]]></"),
            (r"<(/?)(\w)", r"<\1n-42:\2"),
            (r" 3 4 ", " &#51;&#x20;4\t\n"),
            (r"(?s)(.*?) 3 4 ", r'<!DOCTYPE a [<!ENTITY e "3 4">]>\1 &e; '),
            (r"^", '\n<?xml version="1.0" encoding="UTF-16"?>\n'),
            (r"(?s)(.+)", r"<Event>\1</Event>"),
            (r"(<Spectrum [^>]*>)", r"\1<Remark>R&D</Remark>"),
            (r'"', "'"),
        ],
        ids=[
            "comment",
            "CDATA",
            "prefix",
            "characters",
            "entity",
            "declaration",
            "wrapped",
            "ampersand",
            "quotes",
        ],
    )
    def test_other_spellings_of_the_same_document_change_nothing(self, made, name, old, new):
        text, changes = re.subn(old, new, file_of(made, name), count=1 if "DOCTYPE" in new else 0)
        spectrum = made.opened(text)
        assert changes
        assert (spectrum.counts.tolist(), spectrum.live_time, spectrum.start) == (
            made.counts,
            900,
            made.start,
        )
        assert spectrum.energy_calibration[:2] == (2, 4)

    @pytest.mark.parametrize(
        "declared",
        [
            '<!ENTITY d "1"><!ENTITY e "&d;&d;">',
            f'<!ENTITY e "{"1 " * 5000}">',
            '<!ENTITY e SYSTEM "counts.txt">',
        ],
        ids=["nested", "long", "outside"],
    )
    def test_an_entity_that_could_swell_or_fetch_is_refused(self, made, name, declared):
        with pytest.raises(RadlimitsError, match='entity "e"'):
            made.opened(f"<!DOCTYPE a [{declared}]>" + file_of(made, name).replace(" 3 ", " &e; "))

    def test_counts_may_be_packed_and_begin_at_a_later_channel(self, made, name):
        packed = '<ChannelData Start="3" Compression="CountedZeroes">5 0 3 1 0 1 2<'
        assert made.opened(re.sub("<ChannelData>[^<]*<", packed, file_of(made, name))).counts.tolist() == [
            *(0, 0, 5, 0, 0, 0, 1, 0, 2)
        ]

    @pytest.mark.parametrize(
        ("counts", "cause"),
        [
            (' compressionCode="CountedZeroes">1 0 1e12 1', "may have 262144 channels"),
            (' compressionCode="CountedZeroes">1 0 0 1', "length of its run"),
            (' compressionCode="Base64">1 2', '"Base64" are not read'),
            (">1 2<b>", r"line \d: the XML is damaged"),
        ],
    )
    def test_counts_that_cannot_be_read_are_refused(self, made, name, counts, cause):
        with pytest.raises(RadlimitsError, match=cause):
            made.opened(re.sub("<ChannelData>[^<]*", f"<ChannelData{counts}", file_of(made, name)))


class TestBadFiles:
    @pytest.mark.parametrize("name", OURS + OF_THE_LIBRARY)
    def test_a_file_that_is_cut_within_its_counts_is_refused(self, made, name):
        content = file_of(made, name)
        for lost in (140, 333) if name != "chn" else (140, 700):
            with pytest.raises(RadlimitsError, match=r"^a\.dat.*truncated"):
                made.opened(content[:-lost])

    def test_a_table_of_energies_that_is_cut_is_refused(self, made):
        with pytest.raises(RadlimitsError, match=r"\$ENER_TABLE: .* 2 of 256 points"):
            made.opened(made.spe("$ENER_TABLE:\n256\n0 2\n1 6"))
        with pytest.raises(RadlimitsError, match="256 channels, but only 3 energies"):
            made.opened(made.n42_2012("<EnergyBoundaryValues>0 4 8</EnergyBoundaryValues>"))

    def test_too_many_records_are_refused(self, made):
        spectrum = '<Spectrum><ChannelData Compression="CountedZeroes">1 0 9</ChannelData></Spectrum>'
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("radlimits.spectra.readers.fields.MAX_RECORDS", 3)
            with pytest.raises(RadlimitsError, match="may have 3 spectra"):
                made.opened(f"<RadInstrumentData>{spectrum * 4}</RadInstrumentData>")

    @pytest.mark.parametrize("name", ["spe", "mca", "n42_2012"])
    @pytest.mark.parametrize(
        ("title", "encoding"),
        [
            ("土壌試料", "cp932"),
            ("土壌", "iso2022_jp"),
            ("土壌試料" * 30, "gbk"),
            ("Проба", "cp866"),
            ("a\1b", "ascii"),
        ],
        ids=range(5),
    )
    def test_a_title_in_any_code_page_leaves_the_spectrum_readable(self, made, name, title, encoding):
        assert made.opened(file_of(made, name, title=title).encode(encoding)).counts.tolist() == made.counts

    @pytest.mark.parametrize(
        ("content", "name"),
        [
            (b"\xf3\xff\xff\xff\x02\0\0\0", "Ortec list mode"),
            (b"ZZZZ0\x02A$\x03", "Exploranium GR-130"),
            (b"root\0\0\xf1\x02", "ROOT"),
            (b"PK\3\4\x14\0", "ZIP or Excel"),
            ("Spectrogram: Soil\tTime: 2024-05-04\n", "RadiaCode spectrogram"),
            ('<?xml version="1.0"?>\n<scanData>1 2</scanData>', "XML <scanData>"),
        ],
    )
    def test_a_format_that_is_not_read_is_named(self, made, content, name):
        with pytest.raises(RadlimitsError, match=rf"\({name}\) is not read"):
            made.opened(content)
