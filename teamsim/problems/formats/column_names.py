"""What people call the columns of their tables. Names are as `column_name` gives them."""

import re
import unicodedata
from functools import lru_cache

STANDARD_COLUMNS = ("id", "name", "x", "y", "lat", "lon", "prize", "penalty", "weight", "service", "required")
_SPELLINGS = {
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "prizes": "prize",
    "penalties": "penalty",
    "weights": "weight",
}

_PLACES = """
    customer client location stop place site store shop account company outlet poi attraction destination
    city town village node vertex point label title kunde cliente ort stadt ville ciudad cidade local
    nom nome nombre naam
"""
# Each list starts with the likeliest. Words are run together, so that `must visit` and `MustVisit` are one.
_SYNONYMS = {
    "name": f"name {_PLACES} id code key ref no nr number address adresse",
    "x": "x xcoord xcoordinate coordx xpos posx xposition easting",
    "y": "y ycoord ycoordinate coordy ypos posy yposition northing",
    "lat": "lat latitude latitud latitudine breitengrad breite",
    "lon": "lon longitude long lng longitud longitudine langengrad laengengrad lange",
    "position": """
        latlon latlong latlng latitudelongitude lonlat longlat lnglat longitudelatitude xy coordinates
        coordinate coords gps geolocation position geometry wkt koordinaten coordonnees coordenadas
    """,
    "prize": """
        prize value score profit revenue reward benefit gain points sales income earnings margin turnover
        worth payoff wert umsatz gewinn valeur valor valore premio lucro receita
    """,
    "penalty": "penalty skipcost costofskipping strafe penalite penalidade penalizacion",
    "weight": "demand load",
    "service": """
        service servicetime serviceduration duration visittime visitduration stoptime stopduration dwell
        dwelltime stay timeonsite onsite timeatstop timespent dauer servicezeit duree duracion duracao
    """,
    "required": """
        required mustvisit must mandatory compulsory obligatory isrequired ismandatory requiredstop
        requiredvisit visitrequired mustsee mustgo pflicht obligatoire obligatorio obrigatorio obbligatorio
    """,
    "from": "from origin source start input src von de origem origen node1 city1 u i",
    "to": "to destination target end dest dst nach para destino node2 city2 v j",
    "distance": """
        cost distance dist length weight km miles mi meters metres kilometers kilometres mileage value
        entfernung distanz distancia w d
    """,
    "time": "time duration traveltime minutes min mins seconds sec hours dauer fahrzeit duree tempo tiempo",
    "window": """
        earliest latest timewindow timewindows window tw twstart twend readytime ready duedate duetime
        deadline open opens close closes opening closing openinghours opentime closetime starttime endtime
        timefrom timeto availablefrom availableuntil notbefore notafter appointment zeitfenster
    """,
    "fleet": "vehicle vehicles truck trucks van driver drivers fleet capacity capacities demand fahrzeug",
    "remark": """
        total sum notes note comment comments remarks priority rating type category region zone zip postcode
        phone quantity qty amount count population volume visits orders
    """,
}
_RANKS = {role: {word: rank for rank, word in enumerate(words.split())} for role, words in _SYNONYMS.items()}
_RANK_OF_A_PART = 100
"""Added where only one word of a name fits, as in `expected revenue`."""
_FOUND_IN_ANY_WORD = (
    "lat",
    "lon",
    "position",
    "prize",
    "penalty",
    "distance",
    "time",
    "window",
    "fleet",
    "remark",
)
_NAMING_ENDS = ("name", "", "id", "code", "no", "nr", "number")
"""What may follow the word for a place, as in `customer name`."""
_MINUTES_PER_UNIT = (
    dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos"), 1.0)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden", "heures", "horas"), 60.0)
    | dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), 1 / 60)
)
_UNIT_WORDS = {*_MINUTES_PER_UNIT, "in", "km", "m", "deg", "eur", "usd", "gbp", "kg"}
_WORD = re.compile(r"[^\W_]+")


def standard_name(name: str) -> str:
    return _SPELLINGS.get(name, name)


def _words(name: str) -> list[str]:
    """Without accents."""
    letters = unicodedata.normalize("NFD", name.lower())
    return _WORD.findall("".join(letter for letter in letters if not unicodedata.combining(letter)))


def likeness(name: str, role: str) -> int | None:
    """How far the name is from the likeliest for the role, from 0. None if it does not suggest the role."""
    words = _words(name)
    while len(words) > 1 and words[-1] in _UNIT_WORDS and "".join(words) not in _RANKS[role]:
        words.pop()
    joined = "".join(words)
    ranks = _RANKS[role]
    if role in ("name", "from", "to"):
        return _likeness_of_a_naming(joined, ranks)
    if joined in ranks:
        return ranks[joined]
    if role not in _FOUND_IN_ANY_WORD:
        return None
    telling_words = [word for word in words if word in ranks and len(word) > 1]
    return min((_RANK_OF_A_PART + ranks[word] for word in telling_words), default=None)


def _likeness_of_a_naming(joined: str, ranks: dict[str, int]) -> int | None:
    """Any `name` comes before any bare word, and that before any `id`."""
    for order, end in enumerate(_NAMING_ENDS):
        if not joined.endswith(end):
            continue
        start = joined.removesuffix(end)
        for word in (start, start.removesuffix("s")):
            if word in ranks:
                return order * _RANK_OF_A_PART + ranks[word]
    # As in `from city` and `to_node`.
    for word in ("from", "to"):
        if word in ranks and joined.startswith(word) and joined.removeprefix(word) in _PLACES.split():
            return _RANK_OF_A_PART
    return None


def likeliest(names: list[str], role: str) -> list[int]:
    """The positions of the names that suggest the role, best first."""
    ranked = [(likeness(name, role), column) for column, name in enumerate(names)]
    return [column for _, column in sorted((rank, column) for rank, column in ranked if rank is not None)]


@lru_cache(maxsize=4096)
def describes_places(name: str) -> bool:
    """Whether a table of places may have such a column, and teamsim has a use for it."""
    roles = ("name", "x", "y", "lat", "lon", "position", "prize", "penalty", "service", "required")
    return standard_name(name) in STANDARD_COLUMNS or any(likeness(name, role) is not None for role in roles)


def is_usual_column(name: str) -> bool:
    """Whether it is rather a column's name than a place's."""
    roles = ("weight", "window", "fleet", "remark")
    return describes_places(name) or any(likeness(name, role) is not None for role in roles)


def minutes_per_unit(title: str) -> float | None:
    """For a header that names a unit of time, as `Service (min)` and `duration_h` do."""
    words = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
    if "mm" in words:  # As in h:mm.
        return None
    return next((_MINUTES_PER_UNIT[word] for word in reversed(words) if word in _MINUTES_PER_UNIT), None)
