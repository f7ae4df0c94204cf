"""Small files of each format, laid out by hand as its specification says."""

import struct
from datetime import datetime, timedelta

import pytest

from radlimits.base.errors import RadlimitsError
from radlimits.spectra.readers.reading import read_records, read_spectrum

COUNTS = [n % 7 + 1 for n in range(256)]
START = datetime(2024, 3, 31, 2, 30, 15)  # Clocks in Berlin never showed it.


def put(data, place, layout, *values):
    struct.pack_into(layout, data, place, *values)


def words(numbers):
    return " ".join(map(str, numbers))


class Made:
    """Each method returns a file of 256 channels, 900 s live and 1000 s real."""

    counts, start = COUNTS, START

    @staticmethod
    def cnf(coefficients=(0, 4), start=START, unit=b"keV"):
        data = bytearray(4096) + struct.pack("<256I", *COUNTS)
        put(data, 0, "<H8xI", 0x400, len(data))
        for entry, kind, place in ((112, 0x12000, 2048), (208, 0x12005, 3584)):
            put(data, entry, "<I6xI", kind, place)
            put(data, place, "<I", kind)
        put(data, 2048 + 34, "<2H", 500, 300)
        put(data, 3584 + 40, "<HI", 464, 256)
        ticks = (start - datetime(1858, 11, 17)) // timedelta(seconds=1) * 10**7
        put(data, 2048 + 48 + 301, "<3q", ticks, -1000 * 10**7, -900 * 10**7)
        for power, coefficient in enumerate(coefficients):
            put(
                data,
                2048 + 48 + 568 + 4 * power,
                "<2H",
                *struct.unpack(">2H", struct.pack(">f", 4 * coefficient)),
            )
        put(data, 2048 + 48 + 592, "3s", unit)
        return bytes(data)

    @staticmethod
    def spc(coefficients=(0, 4, 0), start=START, century=b"1", kind=1):
        data = bytearray(384) + struct.pack("<256I" if kind == 1 else "<256f", *COUNTS)
        put(data, 0, "<2H4xH24xH24x3H", 1, kind, 2, 3, 4, 8, 256)
        put(data, 90, "<2f", 1000, 900)
        put(data, 144, "9s1s2x8s", Made._date(start, "-"), century, f"{start:%H:%M:%S}".encode())
        put(data, 276, "<3f", *coefficients)
        return bytes(data)

    @staticmethod
    def chn(coefficients=(0, 4, 0), start=START, century=b"1"):
        stamp = Made._date(start, "") + century + f"{start:%H%M}".encode()
        head = struct.pack("<3h2sII12sHH", -1, 1, 1, f"{start:%S}".encode(), 50_000, 45_000, stamp, 0, 256)
        return head + struct.pack("<256Ih2x3f496x", *COUNTS, -102, *coefficients)

    @staticmethod
    def pcf(terms=(0, 1024, 0, 0, 0), start=START, titles=("Soil",), pairs=None):
        data = struct.pack("<H254s", 5, b"DHS")
        if pairs:
            table = bytearray(20_480)
            for place, numbers in pairs.items():
                put(table, 160 * place, f"<{len(numbers)}f", *numbers)
            data += b"DeviationPairsInFile".ljust(256) + table
        date = Made._date(start, "-")[:7] + f"{start:%Y %H:%M:%S}.00".encode()
        for title in titles:
            data += struct.pack(
                "<180s23sx2f12x5f8xi256f", title.encode(), date, 900, 1000, *terms, 256, *COUNTS
            )
        return data

    @staticmethod
    def lsrm(coefficients=(0, 4), start=START):
        head = f"SHIFR=Почва\r\nMEASBEGIN={start:%d-%m-%y %H:%M:%S}\r\nTLIVE=900.0\r\nTREAL=1000.0\r\n"
        head += (
            f"SPECTRSIZE=256\r\nENERGY={len(coefficients) - 1},{','.join(map(str, coefficients))}\r\nSPECTR="
        )
        return head.encode("cp1251") + struct.pack("<256i", *COUNTS)

    @staticmethod
    def phd(points="44 11 0.1\n804 201 0.1", start=START, first=0):
        rows = "".join(f"{first + n} {words(COUNTS[n : n + 5])}\n" for n in range(0, 256, 5))
        return (
            f"BEGIN IMS2.0\nMSG_TYPE DATA\nDATA_TYPE SAMPLEPHD\n#Acquisition\n{start:%Y/%m/%d %H:%M:%S}.0 1000 900\n"
            f"#g_Energy\n{points}\n#g_Spectrum\n256 1000\n{rows}STOP\n"
        )

    @staticmethod
    def spe(scale="$MCA_CAL:\n2\n0 4", start=START, title="Soil"):
        date = start if isinstance(start, str) else f"{start:%m/%d/%Y %H:%M:%S}"
        counts = "\n".join(map(str, COUNTS))
        return f"$SPEC_ID:\n{title}\n$DATE_MEA:\n{date}\n$MEAS_TIM:\n900 1000\n$DATA:\n0 255\n{counts}\n{scale}\n"

    @staticmethod
    def mca(points="LABEL - keV\n10 40\n200 800", start=START, title="Soil", status=""):
        date = start if isinstance(start, str) else f"{start:%m/%d/%Y %H:%M:%S}"
        counts = "\n".join(map(str, COUNTS))
        return (
            f"<<PMCA SPECTRUM>>\nDESCRIPTION - {title}\nLIVE_TIME - 900.000\nREAL_TIME - 1000\nSTART_TIME - {date}\n"
            f"<<CALIBRATION>>\n{points}\n<<DATA>>\n{counts}\n<<END>>\n<<DPP STATUS>>\n{status}\n<<DPP STATUS END>>\n"
        )

    @staticmethod
    def iec(pairs="", start=START):
        head = [
            "GE1",
            "900.0 1000.0 256",
            f"{start:%d/%m/%y %H:%M:%S}",
            "0.0 0.0",
            *[""] * 6,
            pairs,
            *[""] * 47,
        ]
        return "".join(
            f"A004{each}\n" for each in head + [f"{n} {words(COUNTS[n : n + 5])}" for n in range(0, 256, 5)]
        )

    @staticmethod
    def n42_2012(
        scale="<CoefficientValues>0 4 0</CoefficientValues>",
        start=START,
        classes=("Foreground",),
        title="Soil",
    ):
        records = "".join(
            f"<RadMeasurement><MeasurementClassCode>{each}</MeasurementClassCode>\n"
            f"<StartDateTime>{start.isoformat()}</StartDateTime><RealTimeDuration>PT1000S</RealTimeDuration>\n"
            f'<Spectrum energyCalibrationReference="e" radDetectorInformationReference="d{number}">\n'
            f"<Remark>Title: {title}</Remark><LiveTimeDuration>PT900S</LiveTimeDuration>\n"
            f"<ChannelData>{words(COUNTS)}</ChannelData></Spectrum></RadMeasurement>\n"
            for number, each in enumerate(classes, 1)
        )
        calibration = f'<EnergyCalibration id="e">{scale}</EnergyCalibration>'
        return f"<RadInstrumentData>\n{calibration}\n{records}</RadInstrumentData>\n"

    @staticmethod
    def n42_2006(
        scale='<Equation Model="Polynomial"><Coefficients>0 4</Coefficients></Equation>',
        start=START,
        classes=("Item",),
        instrument="",
    ):
        records = "".join(
            f'<Spectrum Detector="d{number}" CalibrationIDs="w e"><SourceType>{each}</SourceType>\n'
            f"<LiveTime>PT15M</LiveTime><ChannelData>{words(COUNTS)}</ChannelData></Spectrum>\n"
            for number, each in enumerate(classes, 1)
        )
        return (
            f"<N42InstrumentData><Measurement><InstrumentInformation>{instrument}</InstrumentInformation>\n"
            f"<DetectorData><StartTime>{start.isoformat()}</StartTime><SampleRealTime>PT1000S</SampleRealTime>\n"
            f"{records}</DetectorData></Measurement>\n"
            '<Calibration Type="FWHM" ID="w"><Equation><Coefficients>3 1</Coefficients></Equation></Calibration>\n'
            f'<Calibration Type="Energy" ID="e" EnergyUnits="keV">{scale}</Calibration></N42InstrumentData>\n'
        )

    @staticmethod
    def lzs(start=START, enabled="YES"):
        return (
            f"<nanoMCA><spectrum><hardsize>256</hardsize><data>{words(COUNTS)}</data></spectrum>\n"
            f"<time><real>1000.0</real><live>900.0</live><date>{start:%d/%m/%Y @ %H:%M:%S}</date></time>\n"
            f"<calibration><enabled>{enabled}</enabled><channelA>10.5</channelA><energyA>42</energyA>\n"
            "<channelB>200</channelB><energyB>800</energyB></calibration></nanoMCA>\n"
        )

    @staticmethod
    def gxml(start=START):
        return (
            f"<BGAMMA><MEASUREMENT><START>{start.isoformat()}</START></MEASUREMENT>\n<SPECTRUM><ELT>900.0</ELT>"
            f"<ERT>1000.0</ERT><CHNNLSTART>0</CHNNLSTART><CHNNLEND>255</CHNNLEND><DATA>{words(COUNTS)}</DATA>"
            "</SPECTRUM></BGAMMA>\n"
        )

    @staticmethod
    def ascii_spc(start=START):
        rows = "".join(",".join(map(str, COUNTS[n : n + 8])) + "\n" for n in range(0, 256, 8))
        return (
            "SpectrumName : Soil\nXUnit : keV\nLength : 256\nRealtime : 1000.0\nLivetime : 900.0\n"
            f"Starttime : {start:%d.%m.%Y %H:%M:%S}\nCalibCoeff : a=0.0 b=0.0 c=4.0 d=1.5\nSpectrumText : \n{rows}"
        )

    @staticmethod
    def _date(start, mark):
        month = "JanFebMarAprMayJunJulAugSepOctNovDec"[3 * start.month - 3 :][:3]
        return mark.join([f"{start:%d}", month, f"{start:%y}"]).encode()

    @staticmethod
    def reader(content):
        def read(name):
            if name != "a.dat":
                raise RadlimitsError("there is no such file.", name)
            return content.encode() if isinstance(content, str) else content

        return read

    @staticmethod
    def opened(content, record=None):
        return read_spectrum("a.dat", Made.reader(content), record)

    @staticmethod
    def records(content):
        return read_records("a.dat", Made.reader(content))


@pytest.fixture(scope="session")
def made():
    return Made
