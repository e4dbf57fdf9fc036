"""What the headings of life data say, in the words of common programs and of several languages.

A heading is compared without case, accents and punctuation, so "Ausfälle" is "ausfalle" and "n.risk" is "n risk". A
heading alone never gives a column a role: ``claims`` checks its cells too. One that is not understood here leaves the
column unused, and ``doubts`` then judges it by its cells.
"""

import re

from windbn.tables.headings import Topic, topic_of
from windbn.tables.names import split_unit, words
from windbn.tables.records.times import STOPS, hours_of
from windbn.tables.table import Column


def _any_word(stems: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{stems})\b")


FAILURE = _any_word(
    r"fail(?:ed|ures?|s)?|events?(?! at$)|deaths?|dead|died|crack(?:ed|s)|broken|defective?s?|damaged|ausfa?e?lle?"
    r"|ausgefallene?|defekte?|gerissene?|defaill\w+|pannes?|fall[oa]s?|fallad[oa]s|averias?|guast[oi]|falhas?"
    r"|storing(?:en)?|uitval|gefaald|fejl(?:et|ede)?|feil|awari[ae]|uszkodzon\w+|отказ\w*|故障数?|失效数?"
    r"|ausfall(?:zeit\w*|alter)|^f$"
)
"""Speaks of failures."""

CENSORING = _any_word(
    r"susp(?:en\w+)?|(?:right ?)?cens(?:or\w*|ur\w+)?|zensier\w+|sospes\w+|gecensureerd|surviv(?:ors?|ed|ing|ants?)"
    r"|ue?berleb(?:ende|t)|sobreviv\w+|supervivientes?|sopravvissut\w|overlev(?:ende|et|enden)|withdraw\w+"
    r"|приостанов\w+|цензур\w+|删失数?|durchlae?ufer|run ?outs?|^s$"
)
"""Speaks of parts that left the records without failing."""

SOUND = _any_word(
    r"un(?:failed|cracked|damaged)"
    r"|(?:not|non|no|nicht|sans|sin) (?:fail|crack|damag|ausgef|geriss|defe|defaill|fall)\w+"
    r"|ok|good|pass(?:ed|es)?|success(?:es)?|intac?k?t\w*|sound|in ordnung"
)
"""Speaks of parts that were found to work. Beside failures, they may be the rest of those that were inspected."""

WORKING = _any_word(r"working|running|alive|remaining|in service|in betrieb|en service|en servicio")
"""Speaks of parts that go on working."""

REMAINING = re.compile(r"surviv|sobreviv|supervivi|ue?berleb|remaining|alive|still|working|running")
"""May mean all parts that still work at an age, and not just those that were last seen then."""

NUMBER = _any_word(
    r"n|no|nr|nb|num|number|count|qty|quantity|total|anzahl|zahl|nombre|numero|cantidad|quantidade|aantal|antal"
    r"|liczba|количество|число"
)
"""Makes a heading that of a number of things, if it names the things too."""

TIME = _any_word(
    r"x|t|times?|ages?|li[fv]es?|lifetimes?|durations?|hours?|hrs?|days?|weeks?|months?|years?|cycles?|k?m|miles|mileage"
    r"|kilomet\w+|revolutions|survival|futime|\w*zeit(?:en)?|\w*stunden|\w*alter|\w*dauer|tage|monate|jahre|zyklen|temps"
    r"|duree|heures|jours|tiempo|tempo|edad|idade|eta|horas|ore|dias|vida|\w*tijd|levensduur|uren|\w*tid|timer|timmar"
    r"|czas|godziny|время|наработка|\w*时间|寿命"
)
"""Speaks of an age, or of another measure of use."""

AGE = re.compile(r"\bage|life|ttf|to fail|operat(?!or)|run|lebens|betrieb|lauf")
"""Says that a duration is an age, and not the length of a stop."""

INSPECTION = _any_word(r"inspect\w*|insp|exam\w+|check\w*|readout|inspe[kc]+\w+|\w*pruf\w+|controle\w*|ispezion\w+")
"""Speaks of inspections, at which a failure is found some time after it happened."""

INSTALLATION = re.compile(r"instal|commission|service|fitted|einbau|eingebaut|inbetrieb|montage|montaje")
"""Speaks of the day on which a part's life began."""

MODE = re.compile(
    r"(?:(?:failure|fail|fault|damage|root|removal) )?(?:mode|cause|mechanism|reason)(?: (?:of|for) \w+| code| id)?"
    r"|(?:failure|fault|damage) (?:type|code)|type of (?:failure|fault|damage)|failed by"
    r"|fail(?:ed|ing) (?:component|part|item)"
    r"|(?:ausfall|fehler|schadens)(?:art|modus|ursache|grund|bild)|ursache|faalwijze|oorzaak"
    r"|(?:mod[eo]|caus[ae]|tipo|type) d[eia] (?:la )?(?:defaill|panne|fall|falh|guast|aver)\w*|causa"
    r"|fejl(?:type|arsag|mode)|(?:rodzaj|przyczyna|typ) (?:uszkodzenia|awarii)|(?:失效|故障)(?:模式|原因|类型)"
)
"""Is, as a whole, the heading of the ways in which one part can fail."""

CUMULATIVE = _any_word(r"cum\w*|kumul\w+|ac+umul\w+|so far|to date")
NEW = _any_word(r"new|newly|neue?|nouvel\w+|nuev\w+|additional")
AT_RISK = _any_word(r"(?:at|n) ?risk|unter risiko|a risque|en riesgo|a rischio|em risco|entering")
INSPECTED = _any_word(
    r"inspected|examined|tested|checked|sampled|sample size|trials|geprue?ft\w*|inspiziert\w*|untersucht\w*"
    r"|stichprobenumfang|inspecte\w*|controle\w*|inspec+ionad\w+|ispezionat\w|geinspecteerd"
)

COUNT = re.compile(
    r"(?:number|num|no|n|nb|nombre|numero|anzahl)(?: of| in| en| im| de| d| di| der)? (?:state|estado|zustand|group"
    r"|units|items|parts|pieces|events|obs|observations|specimens|cases|unites|unidades|piezas|pezzi|teile|einheiten)"
    r"|(?:unit|item|part) count|freq|quantite|effectif|cantidad|quantidade|quantita|frecuencia|frequenza|haufigkeit"
    r"|stuckzahl|aantal|antal|liczba|количество|数量"
)
"""Is, as a whole, the heading of the number of parts that a row stands for."""

ENTRY = re.compile(
    r"tl|(?:left )?trunc\w*(?: time| age)?|(?:delayed )?entry \w+|\w+ (?:at|on) entry"
    r"|(?:initial|starting) (?:age|hours)"
    r"|(?:age|hours) at (?:start|begin\w*)(?: of \w+)?|eintritts\w+|anfangsalter|(?:age|edad) (?:d|a l|de) entr\w+"
    r"|age au debut|edad inicial|alter bei (?:beginn|eintritt)|alder ved start|wiek poczatkowy"
)
"""Is, as a whole, the heading of the age from which a part was watched."""

LAST_WORKING = re.compile(
    r"(?:\w+ (?:at|of) )?(?:last|previous) (?:inspect\w+|check\w*|(?:known |seen )?(?:good|ok|working))(?: \w+)?"
    r"|letzte (?:inspektion|prue?fung|kontrolle)|derniere inspection|ultima (?:inspec+ion|inspecao|ispezione)"
)
"""Is, as a whole, the heading of the last age at which a part was seen to work."""

LEFT_CENSORED = re.compile(
    r"(?:is )?left ?cens\w*(?: times?| ages?)?|links ?zensiert"
    r"|censur\w+ (?:a|por la) (?:gauche|izquierda)|左删失"
)
"""Is, as a whole, the heading of the parts that were found already failed."""

RIGHT_TRUNCATION = re.compile(r"tr|right trunc\w*(?: \w+)?")

PAIRS = {
    ("lower", "upper"): (
        *(("l", "r"), ("l", "u"), ("xl", "xr"), ("ltime", "rtime"), ("lower", "upper"), ("left", "right")),
        *(("low", "high"), ("lo", "hi"), ("untere", "obere"), ("untergrenze", "obergrenze")),
        *(("inferieure", "superieure"), ("inferior", "superior")),
    ),
    ("start", "end"): (
        *(("start", "end"), ("start", "stop"), ("tstart", "tstop"), ("from", "to"), ("0", "1"), ("1", "2")),
        *(("von", "bis"), ("beginn", "ende"), ("debut", "fin"), ("inicio", "fin"), ("desde", "hasta"), ("van", "tot")),
    ),
}
"""For two roles, the words by which their headings differ, as "Hours L" and "Hours U" do."""

_STOP = _any_word(r"lost|to (?:fix|restore|recover)")
_FILLER = _any_word(
    r"of|in|at|de|d|der|di|is|has|was|found|still|units?|parts?|items?|component|turbine|size|flag|indicator|right|new"
)


def heading(column: Column) -> str:
    """Return the words of a column's heading, without its unit."""
    return " ".join(words(split_unit(column.name)[0]))


def says(column: Column, topic: re.Pattern[str]) -> bool:
    """Return whether a heading speaks of a topic, among other things."""
    return bool(topic.search(heading(column)))


def is_called(column: Column, name: re.Pattern[str]) -> bool:
    """Return whether a whole heading matches."""
    return bool(name.fullmatch(heading(column)))


def says_only(column: Column, topic: re.Pattern[str], *besides: re.Pattern[str]) -> bool:
    """Return whether a heading speaks of a topic, and of nothing else but what is allowed besides.

    "Number of failures" speaks only of failures, besides a number. "Failure cost" does not.
    """
    rest = heading(column)
    for known in (topic, *besides, _FILLER):
        rest = known.sub("", rest)
    return says(column, topic) and not rest.strip()


def names_a_time(column: Column) -> bool:
    """Return whether a heading speaks of an age, or has a unit of time."""
    return bool(TIME.search(" ".join(words(column.name)))) or hours_of(column) is not None


def names_a_stop(column: Column) -> bool:
    """Return whether a heading speaks of the length of a stop or a repair."""
    if STOPS.search(column.name.lower()) or _STOP.search(" ".join(words(column.name))):
        return True
    return topic_of(column) is Topic.STOP and not says(column, AGE)


def names_a_number(column: Column) -> bool:
    """Return whether a heading starts or ends as that of a number of things does."""
    return says(column, NUMBER) or "#" in column.name
