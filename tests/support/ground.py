"""Small profile and record files, written as their formats' owners describe them."""

import numpy as np

from yure.ground.profile import Layer, Profile

MUD = Profile.of(
    [Layer(5, "sand", vs_ms=125), Layer(15, "clay", vs_ms=50), Layer(None, "gravel", vs_ms=300)], 1.0
)
MUD_VS30_MS = 30 / (5 / 125 + 10 / 50 + 15 / 300)
PROFILE_CSV = """\
bottom_m,soil,n_value,vs,density,fines_pct,water_table_m
2.5,sand,6,,1.8,12,1.5
8,clay,3,120,1.55,,1.5
14.5,sand,18,,1.9,8,1.5
,gravel,50,420,2.0,,1.5
"""
_LAYER_TAGS = {
    "2.10": ("土質岩種区分", "土質岩種区分1"),
    "3.00": ("岩石土区分", "岩石土名"),
    "4.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名"),
}
STRATA = (("2.00", "シルト混り砂"), ("4.00", "砂質シルト"), ("6.40", "砂礫"))
#: Start in m, blows, penetration in cm.
TESTS = ((1.15, 8, 30), (2.15, 2, 30), (3.15, 3, 45), (4.15, 50, 20), (5.15, 50, 10))


def boring_xml(version="3.00", strata=STRATA, tests=TESTS, water=("1.20",), datum="1"):
    layer, name = _LAYER_TAGS[version]
    per_cm = 10 if version == "4.00" else 1

    def element(tag, **children):
        return (
            f"<{tag}>" + "".join(f"<{tag}_{k}>{v}</{tag}_{k}>" for k, v in children.items()) + f"</{tag}>\n"
        )

    return (
        '<?xml version="1.0" encoding="Shift_JIS"?>\n<!DOCTYPE ボーリング情報 SYSTEM "BED.DTD">\n'
        f'<ボーリング情報 DTD_version="{version}"><標題情報><経度緯度情報>'
        "<経度_度>139</経度_度><経度_分>45</経度_分><経度_秒>36</経度_秒>"
        "<緯度_度>35</緯度_度><緯度_分>39</緯度_分><緯度_秒>18</緯度_秒>"
        f"<測地系>{datum}</測地系></経度緯度情報></標題情報><コア情報>\n"
        + "".join(element(layer, **{"下端深度": bottom, name: soil}) for bottom, soil in strata)
        + "".join(
            element("標準貫入試験", 開始深度=start, 合計打撃回数=blows, 合計貫入量=cm * per_cm)
            for start, blows, cm in tests
        )
        + "".join(element("孔内水位", 孔内水位=level) for level in water)
        + "</コア情報></ボーリング情報>\n"
    )


def burst_gal(peak_gal, rate_hz=100, seconds=8, frequency_hz=2.0):
    """A sine under a smooth envelope, with no offset."""
    time_s = np.arange(seconds * rate_hz) / rate_hz - seconds / 2
    values = np.sin(2 * np.pi * frequency_hz * time_s) * np.exp(-(time_s**2))
    return values * peak_gal / np.abs(values).max()


def knet_text(values_gal, direction="N-S", station="TST001", rate_hz=100, lat=35.5, lon=139.5):
    header = {
        "Origin Time": "2020/01/02 03:04:00",
        "Lat.": "36.000",
        "Long.": "140.000",
        "Depth. (km)": "10",
        "Mag.": "6.0",
        "Station Code": station,
        "Station Lat.": lat,
        "Station Long.": lon,
        "Station Height(m)": "5",
        "Record Time": "2020/01/02 03:04:25",
        "Sampling Freq(Hz)": f"{rate_hz}Hz",
        "Duration Time(s)": len(values_gal) // rate_hz,
        "Dir.": direction,
        "Scale Factor": "7845(gal)/8223790",
        "Max. Acc. (gal)": f"{np.abs(values_gal).max():.3f}",
        "Last Correction": "2020/01/02 03:04:10",
        "Memo.": "",
    }
    counts = np.round(values_gal * 8223790 / 7845).astype(int) + 12345
    rows = ["".join(f"{count:8d} " for count in counts[at : at + 8]) for at in range(0, len(counts), 8)]
    return "\n".join([*(f"{label:18}{value}" for label, value in header.items()), *rows]) + "\n"


def jma_text(north_gal, east_gal, up_gal):
    header = (
        "SITE CODE= 9ZZ試験市本町      ,32.7,130.8, 11,6.5,42474.89,  3.40,  5.77\n"
        " LAT.=   32.6476\n LON.=  130.6842\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n"
        "INITIAL TIME = 2016 04 14 21 26 20\n NS,EW,UD\n"
    )
    return header + "".join(
        f"{n:.3f},{e:.3f},{u:.3f}\n" for n, e, u in zip(north_gal, east_gal, up_gal, strict=True)
    )
