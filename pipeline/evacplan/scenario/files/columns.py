"""The columns that each kind of table may have, under the names that people give them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

Kind = Literal["text", "count", "amount", "time", "coordinate", "flag"]


@lru_cache(maxsize=4096)
def plain(words: str) -> str:
    """Without case, accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", words.replace("%", "percent")).casefold()
    return re.sub(r"[\W_]", "", letters)


def _names(words: str) -> tuple[str, ...]:
    return tuple(plain(word) for word in words.split())


def _units(**words: tuple[float, str]) -> dict[str, float]:
    return {name: factor for factor, names in words.values() for name in _names(names)}


@dataclass(frozen=True)
class Column:
    key: str
    kind: Kind
    names: tuple[str, ...]
    """The likeliest first."""
    units: Mapping[str, float] = field(default_factory=dict)
    """What may follow a heading or a number, and its factor."""

    def rank(self, heading: str) -> int | None:
        """0 for the key itself, more for a usual name, and None for another column's heading."""
        names, heading = (plain(self.key), *self.names), plain(heading)
        for rank, name in enumerate(names):
            unit = heading.removeprefix(name)
            if heading.startswith(name) and (not unit or {unit, unit[2:]} & self.units.keys()):
                return rank
        return None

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
    "coches veicoli 台"
)
_CAPACITY = (
    "capacity cap maxcapacity maximumcapacity totalcapacity sheltercapacity evacuationcapacity "
    "evaccap maxoccupancy kapazität kapazitaet capacité capacidad capacità capacidade capaciteit "
    "kapacita pojemność 想定収容人数 収容人数 収容可能人数 収容人員 容量 수용인원 вместимость"
)
_PER_PERSON, _PER_CAR = _units(one=(1, _PEOPLE)), _units(one=(1, _CARS))
_METRES = _units(
    m=(1, "m metre metres meter meters"),
    km=(1000, "km"),
    mi=(1609.344, "mi miles"),
    ft=(0.3048, "ft"),
)
_SECONDS = _units(
    s=(1, "s sec secs second seconds sek sekunden 秒"),
    min=(60, "min mins minute minutes minuten 分"),
    h=(3600, "h hr hrs hour hours std stunden heures 時間"),
)
_DEGREES = _units(one=(1, "deg degree degrees dd wgs84 coord coordinate"))

NAME = Column(
    "name",
    "text",
    _names(
        "sheltername originname zonename facilityname sitename nom nombre nome naam nazwa název "
        "bezeichnung 名称 施設名 避難所名 명칭 название shelter origin facility site school "
        "neighbourhood neighborhood district zone title label place location ort"
    ),
)
LON = Column(
    "lon",
    "coordinate",
    _names(
        "longitude lng long länge längengrad laengengrad longitud longitudine 経度 经度 경도 "
        "долгота x pointx easting rechtswert"
    ),
    _DEGREES,
)
LAT = Column(
    "lat",
    "coordinate",
    _names(
        "latitude breite breitengrad latitud latitudine 緯度 纬度 위도 широта y pointy northing "
        "hochwert"
    ),
    _DEGREES,
)
WKT = Column("polygon", "text", _names("wkt geometry geom thegeom"))
_POSITION = (LON, LAT, WKT)
_PEOPLE_COLUMN = _names(
    "population pop persons residents inhabitants evacuees numberofpeople einwohner personen "
    "bevölkerung habitants personnes población personas abitanti 人口 人数 인구 население"
)
_FROM = Column(
    "from_s", "time", _names("from time arrival arrivaltime start at deadline zeit"), _SECONDS
)

_SPECIAL = Column(
    "special_needs", "flag", _names("specialneed sn vulnerable disability disabled careneeds")
)

_RADIUS = Column("radius_m", "amount", _names("radius rayon radio 半径"), _METRES)
_READINESS = (
    Column("warning_s", "time", _names("warning warningtime warned warnzeit"), _SECONDS),
    Column("duration_s", "time", _names("duration window dauer"), _SECONDS),
    Column("curve", "text", _names("departurecurve")),
)
_CHAIRS = "wheelchairs wheelchair rollstühle rollstuehle fauteuils 車椅子 車いす"

ORIGINS = (
    NAME,
    *_POSITION,
    Column(
        "vehicles",
        "count",
        _names(f"{_CARS} numberofvehicles numberofcars vehiclecount numvehicles 台数 車両数"),
        _PER_CAR,
    ),
    Column("people", "count", _PEOPLE_COLUMN, _PER_PERSON),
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
    Column("ready_s", "time", _names("ready available availablefrom"), _SECONDS),
    Column("boarding_s", "time", _names("boarding boardingtime"), _SECONDS),
    Column("wheelchair_boarding_s", "time", _names("wheelchairboarding"), _SECONDS),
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
            *_names(f"capacity_v parking parkingspaces parkplätze stellplätze 駐車台数 {_CARS}"),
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
)
HOUSEHOLDS = (
    Column("name", "text", _names("household householdid id")),
    *_POSITION,
    Column("origin", "text", _names("place zone district neighbourhood neighborhood area")),
    Column(
        "size", "count", _names("householdsize members people persons personen 人数"), _PER_PERSON
    ),
    Column("ages", "text", _names("age alter 年齢")),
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
    Column("time_s", "time", _names("time t zeit temps seconds minutes hours 時間"), _SECONDS),
    Column(
        "share",
        "amount",
        _names(
            "cumulative cumulativeshare shareready ready fraction proportion percent percentage "
            "departed anteil 割合"
        ),
        _units(one=(1, "share fraction"), percent=(0.01, "percent pct")),
    ),
)
HOMES = (
    *_POSITION,
    Column("weight", "amount", (*_names("people floorarea"), *_PEOPLE_COLUMN), _PER_PERSON),
)
HAZARD = (NAME, WKT, _FROM)
_CLOSES = "starttime closes closed closedfrom closedat closesat begin von ab début desde 開始"
_REOPENS = (
    "until end endtime closeduntil reopen reopens reopened reopening reopensat opens bis ende fin "
    "hasta 終了 解除"
)
CLOSURES = (
    NAME,
    WKT,
    Column("from_s", "time", (*_FROM.names, *_names(_CLOSES)), _SECONDS),
    Column("until_s", "time", _names(_REOPENS), _SECONDS),
    Column("way", "count", _names("wayid osmid osmway")),
    Column("street", "text", _names("streetname road straße strasse rue")),
)
SHAPES = (NAME, WKT)

FOREIGN_HEADINGS = ("緯度", "纬度", "위도", "широта", "название", "收容", "収容", "名称")
"""Words that only the right code page yields."""

LOOKALIKES = {
    "warning_s": "warn|alert|alarm|delay|notif",
    "duration_s": "duration|dauer|duree|window",
    "radius_m": "radi",
    "capacity_people": "[ck]apa[cz]|^cap|cap$|pers|people|bed|occup|platz",
    "capacity_vehicles": "park|vehic|cars|pkw",
    "special_needs": "special|disab|vulner|medic|wheelch|care|pflege",
    "wheelchairs": "wheel|chair|roll|disab|mobil",
    "ready_s": "ready|avail|delay|start|bereit",
    "level": "risk|level|danger|hazard|prob",
    "from_s": "time|from|start|clos|arriv",
    "until_s": "until|reopen|^to$|^end",
}
"""For each key whose absence would flatter a plan, what an unknown heading for it may hold."""
