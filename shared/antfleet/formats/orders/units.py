"""Units that a header or a cell may name, each in kilograms, cubic meters or seconds."""

from collections.abc import Mapping

Units = Mapping[str, float]


def _by_word(sizes: dict[str, float]) -> Units:
    return {word: size for words, size in sizes.items() for word in words.split()}


WEIGHT = _by_word(
    {
        "kg kgs kilo kilos kilogram kilograms kilogramm quilos": 1,
        "g gram grams gramm grammes gramos gramas": 0.001,
        "t tonne tonnes tonnen toneladas": 1000,
        "lb lbs pounds": 0.45359237,
    }
)
VOLUME = _by_word(
    {
        "m3 cbm": 1,
        "l dm3 liter liters litre litres litros": 0.001,
        "cm3 ml": 1e-6,
        "ft3": 0.028316846592,
    }
)
TIME = _by_word(
    {
        "s sec secs second seconds sek sekunden secondes seg segundos seconden": 1,
        "min mins minute minutes minuten minutos mn": 60,
        "h hr hrs hour hours std stunden heures horas uur uren": 3600,
    }
)
