"""All that an estimate says in words, its notes and its stations' reasons, in English and Japanese.

Results and stored files hold the English alone, and `yure.japanese` finds the Japanese by it. So rewording
the English leaves what was stored earlier untranslated, unless the old wording stays here too.
"""

#: By English template, in the order in which they are tried. Both have the same fields.
JAPANESE: dict[str, str] = {}
#: Fields that hold words from this module. Any other holds a figure, a name or somebody's own text.
TRANSLATED_FIELDS = frozenset({"reason", "measure", "quantity", "model", "why", "tectonics"})


def _both(english: str, japanese: str) -> str:
    JAPANESE[english] = japanese
    return english


# A station's reason. This one can follow any other, and an operator's text can end like any that follow.
WORST_HIT = _both(
    "{reason} Strong shaking is estimated here: it may be among the worst-hit places.",
    "{reason}強い揺れが推定されており、被害が最も大きい地域の一つである可能性があります。",
)
EXCLUDED_BECAUSE = _both("Excluded by an operator: {text}", "担当者が除外しました（理由：{text}）。")
EXCLUDED = _both("Excluded by an operator.", "担当者が除外しました。")
REINSTATED = _both("Reinstated by an operator.", "担当者の判断で採用しています。")
ROW_REFUSED = _both("Its row was refused: {text}", "この観測点の行を読み取れませんでした（{text}）。")
SALVAGED = _both(
    "{reason} Only its {measure} is used, at a reduced weight.",
    "{reason}{measure}のみ、重みを下げて使用しています。",
)
NO_READING = _both("No reading.", "観測値が届いていません。")
UNTRIGGERED = _both(
    "Healthy and not triggered: taken as a ceiling.",
    "機器は正常で、起動していないため、揺れは起動レベル以下として扱います。",
)
CLIPPED = _both("Clipped: taken as a floor.", "計測範囲を振り切れたため、揺れは観測値以上として扱います。")
STANDS_OUT = _both(
    "It stands out from its neighbours, and has {share:.0%} of its usual weight.",
    "周辺の観測点との差が大きいため、重みを通常の{share}に下げています。",
)
MEASURES_DISAGREE = _both(
    "Its measures do not fit each other as its neighbours' do. Check the units of each.",
    "最大加速度・SI値・震度の関係が、周辺の観測点と食い違っています。それぞれの単位を確認してください。",
)
SHOULD_HAVE_TRIGGERED = _both(
    "It did not trigger, though its neighbours imply about {implied}.",
    "周辺の観測点からは約{implied}と推定されますが、機器が起動していません。",
)
UNLIKE_NEIGHBOURS = _both(
    "Its {measure} is {figure}, but its neighbours imply about {implied}.",
    "{measure}は{figure}ですが、周辺の観測点からは約{implied}と推定されます。",
)
OFF_GRID = _both(
    "It lies outside the region's grid; the estimate shown is for the nearest edge.",
    "計算範囲の外にあります。表示している推定値は、最も近い範囲の端のものです。",
)
READS_ZERO = _both(
    "It reads zero, which a working sensor never does.", "観測値が0です。正常な機器ではありえない値です。"
)
READS_TOO_MUCH = _both(
    "It reads far more than any shaking on record.", "観測値が、過去のどの記録よりもはるかに大きい値です。"
)
READS_NONSENSE = _both(
    "Its value is not one that shaking can have.", "観測値が、揺れとしてありえない値です。"
)
MEASURE_NAMES = (_both("PGA", "最大加速度"), _both("SI", "SI値"), _both("intensity", "計測震度"))

# Notes on the readings and the map.
UNKNOWN_STATIONS = _both(
    "Readings from stations that this region does not have were not used: {listed}.",
    "この地域に登録されていない観測点の値は使用していません：{listed}。",
)
UNREAD_ROWS = _both(
    "Rows that could not be read were not used: {listed}.", "読み取れなかった行は使用していません：{listed}。"
)
LONE_PEAK = _both(
    "Station {station} reads far above all others. "
    "Until a hypocentre is known, a shallow source is assumed beneath it.",
    "観測点{station}の値が他を大きく上回っています。震源情報が届くまで、その直下に浅い震源を仮定します。",
)
TOO_FEW_STATIONS = _both(
    "Too few stations have reported to check one against another.",
    "報告のあった観測点が少なく、観測値どうしの照合ができません。",
)
CONVERSION = _both(
    "JMA intensity, PGA and SI are related by Karim & Yamazaki 2002, whose coefficients are unverified.",
    "計測震度・最大加速度・SI値の換算は Karim & Yamazaki 2002 の式によります（係数は未検証）。",
)
PAPER_METHOD = _both(
    "The paper's method checks no station and gives no uncertainty.",
    "原論文の手法では、観測値の異常を判定せず、推定の誤差も求めません。",
)
OTHER_GRID = _both(
    "The grid is this region's {km:g} km, not the paper's {paper_km:g} km.",
    "格子間隔は、原論文の{paper_km} kmではなく、この地域の設定の{km} kmです。",
)
CONTRADICTORY = _both(
    "Some stations' readings cannot all be met on this grid; least squares was used for them.",
    "この格子では一部の観測値を同時に満たせないため、最小二乗法で近似しました。",
)
HELD_UP = _both(
    "The paper's surface dipped below zero between stations, so it was solved again with a floor.",
    "原論文の手法では観測点の間で推定値が負になったため、下限を設けて計算し直しました。",
)
NO_HYPOCENTRE = _both(
    "There is no usable reading and no hypocentre, so nothing is estimated. That does not mean safe.",
    "使用できる観測値も震源情報もないため、推定していません。安全という意味ではありません。",
)
NO_MAGNITUDE = _both(
    "There is no usable reading and no magnitude, so nothing is estimated. That does not mean safe.",
    "使用できる観測値がなく、地震の規模も不明なため、推定していません。安全という意味ではありません。",
)
FROM_REFITTED_RELATION = _both(
    "From the hypocentre alone, by {model}, refitted to this region: no reading has been used.",
    "震源情報のみから、この地域向けに補正した{model}で推定しています。観測値は使用していません。",
)
FROM_RELATION = _both(
    "From the hypocentre alone, by {model}: no reading has been used.",
    "震源情報のみから、{model}で推定しています。観測値は使用していません。",
)

# Notes on the source and the relations.
DEPTH_ASSUMED = _both(
    "The depth is unknown; {km:g} km is assumed.", "震源の深さが不明なため、{km} kmと仮定しています。"
)
GIANT_ASSUMED = _both(
    "The magnitude is given only as above 8; Mw {mw:g} is assumed.",
    "規模が「M8を超える巨大地震」とのみ発表されているため、Mw {mw}と仮定しています。",
)
MAGNITUDE_UNKNOWN = _both("The magnitude is unknown.", "地震の規模は不明です。")
OUT_OF_RANGE = _both(
    "{quantity} {figure} is outside the range of {model}, {low} to {high}; the result is extrapolated.",
    "{quantity} {figure}は、{model}の適用範囲（{low}～{high}）の外です。結果は外挿によるものです。",
)
_both("Depth", "震源の深さ")
_both("Fault distance", "断層最短距離")
_both("Epicentral distance", "震央距離")
_both("Hypocentral distance", "震源距離")
_both("Period", "周期")
_both("Si & Midorikawa 1999", "司・翠川（1999）の式")
_both("Morikawa & Fujiwara 2013", "森川・藤原（2013）の式")
FITTED_MODEL = _both("the fitted long-period model", "観測記録に当てはめた長周期地震動モデル")
DAMPING_SCALED = _both(
    "Long-period spectra are scaled for damping by an unverified factor.",
    "長周期の応答スペクトルの減衰補正には、未検証の係数を用いています。",
)
BASIN_ASSUMED = _both(
    "Where the depth of the basin is not given, {m:g} m is assumed; "
    "at long periods a basin 2 km deep shakes about twice as hard.",
    "堆積層の厚さが不明な地点では{m} mと仮定しています。厚さが2 kmあれば、長周期の揺れは約2倍になります。",
)

# Notes on the ground and the ratings.
BORINGS_RAISED = _both(
    "At {count:,} of {total:,} borings, strong shaking is beyond the soil analysis's range, "
    "so amplification is raised to that from Vs30.",
    "ボーリング{total}本のうち{count}本は、強い揺れが地盤応答解析の適用範囲を超えるため、"
    "増幅率をVs30による値まで引き上げています。",
)
TANKS_WAITING = _both(
    "Tanks are not assessed until a hypocentre is known.", "震源情報が届くまで、タンクは未判定です。"
)
LANDFORM_UNVERIFIED = _both(
    "Liquefaction by landform rests on unverified coefficients.",
    "微地形区分による液状化判定には、未検証の係数を用いています。",
)
LANDFORM_PARTLY_REPLACED = _both(
    "Liquefaction by landform rests on unverified coefficients, save where the owner replaced them.",
    "微地形区分による液状化判定には、管理者が置き換えたものを除き、未検証の係数を用いています。",
)
SECTIONS_WITHOUT_BORING = _both(
    "{count:,} of {total:,} road sections have no boring and take the land's rating.",
    "道路{total}区間のうち{count}区間は、ボーリングがないため微地形区分で判定しています。",
)
DEFAULT_BRIDGE_CURVES = _both(
    "The default bridge curves are Yure's own, tied to Kobe's damage in 1995, and unverified.",
    "橋梁の既定の被害関数は、1995年兵庫県南部地震の被害に合わせたYure独自のもので、未検証です。",
)
FL_BASIS = _both(
    "FL follows the {edition} edition, with Type {motion} motion, {why}.",
    "FL値は道路橋示方書（{edition}年版）によります。{why}、タイプ{motion}の地震動としています。",
)
CAUTIOUS_WITHOUT_HYPOCENTRE = _both(
    "the cautious choice without a hypocentre", "震源情報がないため、安全側をとり"
)
CAUTIOUS_WITHOUT_SIZE = _both(
    "the cautious choice without a depth and a magnitude", "震源の深さまたは規模が不明なため、安全側をとり"
)
TAKEN_TO_BE = _both("as the earthquake is taken to be {tectonics}", "{tectonics}の地震とみなし")
_both("crustal", "地殻内")
_both("interplate", "プレート間")
_both("intraplate", "プレート内")
