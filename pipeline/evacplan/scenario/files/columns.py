"""The columns that each kind of table may have, under the names that people give them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

Kind = Literal["text", "count", "amount", "time", "coordinate", "flag"]
FALLBACK = 10**6
"""The rank of a heading that only a column's pattern matches."""


@lru_cache(maxsize=4096)
def plain(words: str) -> str:
    """Text reduced for comparing: without case, accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", words.replace("%", "percent")).casefold()
    return re.sub(r"[\W_]", "", letters)


def _names(words: str) -> tuple[str, ...]:
    return tuple(plain(word) for word in words.split())


def _units(**words: tuple[float, str]) -> dict[str, float]:
    return {name: factor for factor, names in words.values() for name in _names(names)}


@dataclass(frozen=True)
class Column:
    """A column that a table may have: its key, its kind of value, and the headings it goes by."""

    key: str
    kind: Kind
    names: tuple[str, ...]
    """The likeliest first."""
    units: Mapping[str, float] = field(default_factory=dict)
    """What may follow a heading or a number, and its factor."""
    pattern: str | None = None
    """Matches further headings, which count only if the file has none of `names`."""
    dates: tuple[str, ...] = ()
    """For a time, the names of a column that holds its date."""

    def rank(self, heading: str) -> int | None:
        """How well a heading fits: 0 for the key, more for a usual name, None if not at all."""
        names, heading = (plain(self.key), *self.names), plain(heading)
        for rank, name in enumerate(names):
            unit = heading.removeprefix(name)
            if heading.startswith(name) and (not unit or {unit, unit[2:]} & self.units.keys()):
                return rank
        return FALLBACK if self.pattern and re.fullmatch(self.pattern, heading) else None

    def unit_of(self, heading: str) -> float | None:
        """The factor of the last unit in a heading, as in "Time (min)"."""
        words = re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
        units = [self.units[word] for word in map(plain, words) if word in self.units]
        return units[-1] if units else None


_PEOPLE = (
    "people person persons pers pax p ppl residents inhabitants evacuees places beds spaces seats "
    "personen plätze betten einwohner personnes habitants personas plazas persone posti "
    "人 名 명 чел"
)
_CARS = (
    "vehicles vehicle veh vehs cars car autos pkw kfz fahrzeuge véhicules voitures vehículos "
    "coches veicoli 台 辆 輛 대"
)
_CJK_CARS = "台数 車両数 车辆数 车辆 車輛數 차량수 차량대수"
_CAPACITY = (
    "capacity cap maxcapacity maximumcapacity totalcapacity sheltercapacity evacuationcapacity "
    "evaccap maxoccupancy kapazität kapazitaet capacité capacidad capacità capacidade capaciteit "
    "kapacita pojemność 想定収容人数 収容人数 収容可能人数 収容人員 容量 수용인원 вместимость "
    "容纳人数 可容纳人数 可容纳 容纳量 安置人数 可安置人数 收容人数 容納人數 可容納人數 收容人數 "
    "可收容人數 預計收容人數 최대수용인원 최대수용인원수 수용가능인원 수용가능인원수 수용인원수 "
    "대피가능인원"
)
_PER_PERSON, _PER_CAR = _units(one=(1, _PEOPLE)), _units(one=(1, _CARS))
_METRES = _units(
    m=(1, "m metre metres meter meters 米 公尺 미터"),
    km=(1000, "km 公里 千米"),
    mi=(1609.344, "mi miles"),
    ft=(0.3048, "ft"),
)
SECONDS = _units(
    s=(1, "s sec secs second seconds sek sekunden 秒 초"),
    min=(60, "min mins minute minutes minuten 分 分钟 分鐘 분"),
    h=(3600, "h hr hrs hour hours std stunden heures 時間 小时 小時 시간"),
)
_DEGREES = _units(one=(1, "deg degree degrees dd wgs84 coord coordinate 度 도"))

NAME = Column(
    "name",
    "text",
    _names(
        "sheltername originname zonename facilityname sitename nom nombre nome naam nazwa název "
        "bezeichnung 名称 施設名 避難所名 명칭 название shelter origin facility site school "
        "neighbourhood neighborhood district zone title label place location ort "
        "场所名称 避难场所名称 应急避难场所名称 避难所名称 设施名称 区域名称 社区名称 名稱 "
        "避難收容處所名稱 收容所名稱 場所名稱 시설명 시설명칭 대피소명 대피소명칭 대피장소명 "
        "장소명 이름 지역명 행정동 geoid20 geoid10 geoid"
    ),
)
LON = Column(
    "lon",
    "coordinate",
    _names(
        "longitude lng long länge längengrad laengengrad longitud longitudine 経度 经度 경도 "
        "долгота x pointx easting rechtswert 經度 x坐标 x좌표 "
        "intptlon20 intptlon10 intptlon originlon"
    ),
    _DEGREES,
)
LAT = Column(
    "lat",
    "coordinate",
    _names(
        "latitude breite breitengrad latitud latitudine 緯度 纬度 위도 широта y pointy northing "
        "hochwert y坐标 y좌표 intptlat20 intptlat10 intptlat originlat"
    ),
    _DEGREES,
)
WKT = Column("polygon", "text", _names("wkt geometry geom thegeom"))
_POSITION = (LON, LAT, WKT)
_PEOPLE_COLUMN = _names(
    "population pop persons residents inhabitants evacuees numberofpeople einwohner personen "
    "bevölkerung habitants personnes población personas abitanti 人口 人数 인구 население"
)
_CENSUS = "|".join(
    [
        r"(tot|total)?pop(ulation)?(\d\d|100|\d{4}|total|tot|count)?",
        # The totals of the US census and of the American Community Survey.
        r"p1001n|p0010001|p001001|b0100[13](001e?|e1)",
        *_names(
            "人口数 总人口 常住人口 人口數 總人口 人數 総人口 人口総数 "
            "인구수 총인구 총인구수 주민수"
        ),
    ]
)
_FROM = Column(
    "from_s",
    "time",
    _names("from time arrival arrivaltime start at deadline zeit"),
    SECONDS,
    "|".join(
        _names("datetime timestamp begin toa uhrzeit 時刻 到達時間 时间 到达时间 시각 도달시간")
    ),
    _names("startdate fromdate arrivaldate date datum 日付 日期 날짜"),
)

_SPECIAL = Column(
    "special_needs", "flag", _names("specialneed sn vulnerable disability disabled careneeds")
)

_RADIUS = Column("radius_m", "amount", _names("radius rayon radio 半径 半徑 반경"), _METRES)
_READINESS = (
    Column("warning_s", "time", _names("warning warningtime warned warnzeit"), SECONDS),
    Column("duration_s", "time", _names("duration window dauer"), SECONDS),
    Column("curve", "text", _names("departurecurve")),
)
_CHAIRS = "wheelchairs wheelchair rollstühle rollstuehle fauteuils 車椅子 車いす"

ORIGINS = (
    NAME,
    *_POSITION,
    Column(
        "vehicles",
        "count",
        _names(f"{_CARS} numberofvehicles numberofcars vehiclecount numvehicles {_CJK_CARS}"),
        _PER_CAR,
    ),
    Column("people", "count", _PEOPLE_COLUMN, _PER_PERSON, _CENSUS),
    Column("walkers", "count", (), _PER_PERSON),
    Column("riders", "count", (), _PER_PERSON),
    _RADIUS,
    *_READINESS,
)
COLLECTION_POINTS = (
    Column("name", "text", (*_names("collectionpoint stop busstop stopname"), *NAME.names)),
    *_POSITION,
    Column("people", "count", (*_names("riders passengers"), *_PEOPLE_COLUMN), _PER_PERSON),
    Column("wheelchairs", "count", _names(f"{_CHAIRS} wheelchairusers"), _PER_PERSON),
    *_READINESS,
)
FACILITIES = (
    NAME,
    *_POSITION,
    Column("kind", "text", _names("type category")),
    Column("people", "count", (*_names("patients pupils students"), *_PEOPLE_COLUMN), _PER_PERSON),
    Column("wheelchairs", "count", _names(f"{_CHAIRS} wheelchairusers"), _PER_PERSON),
    Column("stretchers", "count", _names("stretcher bedbound bedridden"), _PER_PERSON),
    Column("loading_s", "amount", _names("loading loadingtime"), SECONDS),
    *_READINESS,
)
BUSES = (
    Column("name", "text", _names("bus vehicle type model id bezeichnung nom 名称")),
    Column("count", "count", _names("number quantity qty buses anzahl nombre 台数")),
    Column("seats", "count", _names(f"sitzplätze sitze places {_CAPACITY} 定員"), _PER_PERSON),
    Column(
        "wheelchair_places",
        "count",
        _names(f"wheelchairspaces rollstuhlplätze {_CHAIRS}"),
        _PER_PERSON,
    ),
    Column("stretcher_places", "count", _names("stretchers"), _PER_PERSON),
    Column("ready_s", "time", _names("ready available availablefrom"), SECONDS),
    Column("boarding_s", "time", _names("boarding boardingtime"), SECONDS),
    Column("wheelchair_boarding_s", "time", _names("wheelchairboarding"), SECONDS),
)
RISK = (NAME, *_POSITION, _RADIUS, Column("level", "amount", _names("risk risklevel risiko")))
SHELTERS = (
    NAME,
    *_POSITION,
    Column(
        "capacity_vehicles",
        "count",
        (
            *(a + b for a in _names(_CAPACITY) for b in _PER_CAR),
            *(b + a for a in _names(_CAPACITY) for b in _PER_CAR),
            # A Shapefile cuts headings to ten letters.
            *_names(
                f"capacity_v parking parkingspaces parkplätze stellplätze 駐車台数 {_CARS}"
                " 停车位 주차대수"
            ),
        ),
        _PER_CAR,
    ),
    Column(
        "capacity_people",
        "count",
        _names(f"{_CAPACITY} peoplecapacity people persons places beds plätze personen"),
        _PER_PERSON,
    ),
    _SPECIAL,
    Column("safe_in_hazard", "flag", ()),
    Column("gate_vehicles_per_hour", "amount", ()),
)
HOUSEHOLDS = (
    Column("name", "text", _names("household householdid id")),
    *_POSITION,
    Column("origin", "text", _names("place zone district neighbourhood neighborhood area")),
    Column(
        "size",
        "count",
        _names("householdsize members people persons personen 人数 家庭人数 가구원수"),
        _PER_PERSON,
    ),
    Column("ages", "text", _names("age alter 年齢 年龄 年齡 나이 연령")),
    Column(
        "vehicles",
        "text",
        _names(f"{_CARS} numberofcars numberofvehicles vehiclesavailable hascar {_CJK_CARS}"),
    ),
    Column("mode", "text", ()),
    _SPECIAL,
    # The second names are those of Dulebenets et al.
    Column("driving_frequency", "amount", _names("Dr_Freq")),
    Column("distance_driven", "amount", _names("Dist_Dr")),
    Column("difficulty_evacuating", "amount", _names("Diff_Ev")),
    Column("quick_decisions", "amount", _names("Ab_QDec")),
    Column("simulator_experience", "amount", _names("Sim_Exp")),
    Column("space_headway", "amount", _names("Avg_SpHead")),
)
CURVE = (
    Column(
        "time_s", "time", _names("time t zeit temps seconds minutes hours 時間 时间 시간"), SECONDS
    ),
    Column(
        "share",
        "amount",
        _names(
            "cumulative cumulativeshare shareready ready fraction proportion percent percentage "
            "departed anteil 割合 比例 累计比例 비율 누적비율"
        ),
        _units(one=(1, "share fraction"), percent=(0.01, "percent pct")),
    ),
)
HOMES = (
    *_POSITION,
    Column(
        "weight", "amount", (*_names("people floorarea"), *_PEOPLE_COLUMN), _PER_PERSON, _CENSUS
    ),
)
RESIDENTS = (*_POSITION, replace(HOMES[-1], names=(*_names("people"), *_PEOPLE_COLUMN)))
"""Homes whose weight is a count of people, and no floor area."""
HAZARD = (NAME, WKT, replace(_FROM, names=(*_FROM.names, "starttime")))
_CLOSES = (
    "starttime closes closedfrom closedat closesat begin von ab début desde 開始 开始时间 시작시간"
)
_REOPENS = (
    "until end endtime closeduntil reopen reopens reopened reopening reopensat opens bis ende fin "
    "hasta to 終了 解除 结束时间 종료시간"
)
CLOSURES = (
    NAME,
    WKT,
    replace(_FROM, names=(*_FROM.names, *_names(_CLOSES))),
    Column("until_s", "time", _names(_REOPENS), SECONDS, dates=_names("enddate untildate todate")),
    Column("way", "count", _names("wayid osmid osmway")),
    Column(
        "street", "text", _names("streetname road straße strasse rue 道路名称 道路 路名 도로명")
    ),
)
SHAPES = (NAME, WKT)

FOREIGN_HEADINGS = ("緯度", "纬度", "위도", "широта", "название", "收容", "収容", "名称", "名稱")
"""Words that only the right code page yields."""

LOOKALIKES = {
    "warning_s": "warn|alert|alarm|delay|notif",
    "duration_s": "duration|dauer|duree|window",
    "radius_m": "radi",
    "capacity_people": "[ck]apa[cz]|^cap|cap$|pers|people|bed|occup|platz|容|수용",
    "capacity_vehicles": "park|vehic|cars|pkw",
    "special_needs": "special|disab|vulner|medic|wheelch|care|pflege",
    "weight": "pop|pers|people|resid|hous|^hh|^hu|dwell|unit|einw|weight|count$|人|인구",
    "wheelchairs": "wheel|chair|roll|disab|mobil",
    "ready_s": "ready|avail|delay|start|bereit",
    "level": "risk|level|danger|hazard|prob",
    "from_s": "time|from|start|clos|arriv",
    "until_s": "until|reopen|^end",
}
"""For each key whose absence would flatter a plan, what an unknown heading for it may hold."""
