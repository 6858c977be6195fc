"""Cells that hold one of a few words: an order's type, and a priority by name."""

from antfleet.formats.orders.languages import words_of
from antfleet.formats.orders.types import Cell

PICKUP, DELIVERY = "pickup", "delivery"

_TYPES = {
    PICKUP: "p pickup collection collect return abholung abholen retoure ruckholung collecte "
    "enlevement ramassage retour recogida recoleccion devolucion coleta recolha devolucao ophalen "
    "afhalen ophaling ophaal",
    DELIVERY: "d delivery deliver dropoff drop task service visit lieferung zustellung "
    "anlieferung auslieferung livraison entrega reparto levering bezorging bezorgen aflevering "
    "afleveren leveren",
}
_PRIORITIES = {
    0: "l low niedrig gering basse bas faible baja bajo baixa baixo laag",
    50: "m medium normal standard mittel moyenne moyen normale media medio normaal middel "
    "gemiddeld",
    75: "h high hoch haute haut elevee alta alto hoog",
    100: "critical urgent highest veryhigh kritisch dringend critique urgente critica "
    "kritiek spoed",
}
_TYPE_BY_WORD = {word: kind for kind, words in _TYPES.items() for word in words.split()}
_PRIORITY_BY_WORD = {word: level for level, words in _PRIORITIES.items() for word in words.split()}


def type_named(cell: Cell) -> str | None:
    return _TYPE_BY_WORD.get("".join(words_of(str(cell))))


def priority_named(cell: Cell) -> int | None:
    return _PRIORITY_BY_WORD.get("".join(words_of(str(cell))))
