"""The words of German, French, Spanish, Portuguese and Dutch order files, put into English."""

import re
import unicodedata
from functools import lru_cache

# Each English word, and those that mean it. They have no accents, and some are only used in
# compounds, as "liefer" is in "Lieferdatum".
_WORDS = {
    "order": "auftrag auftrags bestell bestellung commande pedido encomenda orden ordem opdracht "
    "bestel bestelling",
    "shipment": "sendung sendungs expedition envoi envio remessa zending",
    "customer": "kunde kunden client cliente klant klanten",
    "delivery": "liefer lieferung anliefer anlieferung zustell zustellung livraison entrega lever "
    "levering leverings aflever aflevering bezorg bezorging",
    "pickup": "abhol abholung collecte enlevement ramassage recogida coleta recolha ophaal afhaal",
    "origin": "herkunft origine origen origem herkomst",
    "sender": "absender expediteur remitente remetente afzender",
    "destination": "ziel destino bestemming",
    "recipient": "empfanger empfaenger destinataire destinatario ontvanger",
    "depot": "lager entrepot almacen deposito armazem magazijn",
    "number": "nummer numero num nr nro n no nombre nb nbre",
    "id": "kennung identifiant identificador",
    "code": "codigo cod",
    "reference": "referenz referencia referentie",
    "external": "externe extern externo externa",
    "latitude": "breitengrad breite latitud breedtegraad",
    "longitude": "langengrad laengengrad longitud lengtegraad",
    "coordinates": "koordinaten coordonnees coordenadas coordinaten",
    "geographic": "geografische geographische geo geographiques geograficas",
    "weight": "gewicht poids peso masse massa",
    "volume": "volumen inhoud cubagem",
    "gross": "brutto brut bruto",
    "total": "gesamt totaal totale",
    "quantity": "menge anzahl quantite qte cantidad cant quantidade qtd qtde aantal hoeveelheid",
    "packages": "paket pakete packstucke packstuecke kolli colis bultos paquetes pacotes volumes "
    "colli pakketten pakket",
    "pallets": "paletten palettes palets pales paletes",
    "crates": "kisten caisses cajas caixas kratten",
    "date": "datum termin fecha data tag jour dia dag",
    "time": "zeit uhrzeit heure horaire temps hora horario horaria tiempo tempo tijd tijds",
    "window": "fenster fenetre creneau plage ventana franja janela venster vak",
    "start": "beginn anfang debut inicio inicial begin",
    "end": "ende fin fim final einde eind",
    "from": "von ab desde partir vanaf",
    "to": "bis hasta ate tot jusqu",
    "earliest": "fruhestens fruehestens fruheste frueheste vroegste",
    "latest": "spatestens spaetestens spateste spaeteste laatste uiterlijk uiterste",
    "deadline": "frist limite echeance prazo",
    "service": "stand halte aufenthalt aufenthalts entlade ablade arret dechargement servicio "
    "descarga servico atendimento los",
    "stop": "stopp parada paragem",
    "duration": "dauer duree duracion duracao duur",
    "ready": "bereit verfugbar pret disponible disponibilite listo pronto disponivel gereed",
    "created": "erstellt eingang eingangs creation cree creacion creado criacao criado aangemaakt",
    "priority": "prioritat prioritaet priorite prioridad prioridade prioriteit prio",
    "skills": "fahigkeiten faehigkeiten qualifikation qualifikationen competences competence "
    "habilidades competencias vaardigheden",
    "features": "ausstattung merkmale anforderungen equipement equipements caracteristicas "
    "requisitos kenmerken uitrusting",
    "vehicle": "fahrzeug vehicule vehiculo veiculo voertuig",
    "type": "art typ tipo soort",
    "address": "adresse anschrift strasse plz rue direccion domicilio calle endereco morada rua "
    "cep adres straat",
}
_ENGLISH = {word: english for english, words in _WORDS.items() for word in words.split()}
# These are the same in German or Dutch, and so are parts of their compounds too.
_SHARED = {"code", "id", "order", "service", "start", "stop", "type", "volume"}
_PARTS = sorted({word for word in _ENGLISH if len(word) > 2} | _SHARED | {"nr"}, key=len)[::-1]

# Inside a header these only join other words. At its end, some mean "from" or "to".
_PARTICLES = {"a", "am", "au", "d", "da", "de", "del", "der", "des", "do", "du", "el", "em", "en"}
_PARTICLES |= {"la", "le", "of", "van"}
LAST_PARTICLES = {"de": "from", "van": "from", "a": "to"}

# The beginnings of each month's names.
MONTHS = (
    ("jan", "ene"), ("feb", "fev"), ("mar", "maer", "mrz", "maa", "mrt"), ("apr", "avr", "abr"),
    ("may", "mai", "mei"), ("jun", "juin"), ("jul", "juil"), ("aug", "aou", "ago"), ("sep", "set"),
    ("oct", "okt", "out"), ("nov",), ("dec", "dez", "dic"),
)  # fmt: skip


def words_of(text: str) -> list[str]:
    """Returns the words in lower case, and without accents."""
    return re.findall(r"[^\W_]+", plain(text).replace("#", " no "))


def plain(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())


def in_english(words: list[str]) -> list[str]:
    """Translates word by word. What it does not know stays as it is."""
    *others, last = words or [""]
    kept = [word for word in others if word not in _PARTICLES] + [LAST_PARTICLES.get(last, last)]
    parts = (part for word in kept for part in _compound_parts(word) or [word])
    return list(dict.fromkeys(_ENGLISH.get(part, part) for part in parts))


@lru_cache(maxsize=4096)
def _compound_parts(word: str) -> tuple[str, ...]:
    """Splits a word into known ones, or returns nothing if it cannot be."""
    if word in _ENGLISH or word in _SHARED:
        return (word,) if len(word) > 1 else ()
    for part in _PARTS if len(word) < 40 else ():
        if word.startswith(part) and (rest := _compound_parts(word[len(part) :])):
            return (part, *rest)
    return ()
