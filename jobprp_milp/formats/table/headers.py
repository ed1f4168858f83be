"""What a column's header says that it holds, in English, German, Spanish, Portuguese or French."""

import re
import unicodedata

_WEIGHT = "weight|wt|wgt|gewicht|peso|poids|masse?|kg"
_VOLUME = "volume|volumen|vol|cube|cbm"
_EACH = (
    "unit|unitario|unitaire|unidad|unidade|unite|each|piece|item|sku|article|product|"
    "stuck|stueck|stk|einzel|artikel"
)
_ALL = "total|line|gesamt|linea|linha|ligne|position"
_KIND = "gross|net|brutto|netto|bruto|neto|liquido|brut"
_QUANTITY = "quantity|quantities|qty|menge|cantidad|cant|quantidade|qtde?|quantite|qte"


def _measure(noun: str, qualifier: str) -> str:
    return f"({qualifier})({_KIND})?({noun})|({noun})({_KIND})?(per|pro|je|por|par)?({qualifier})"


# For each role, patterns from the surest to the weakest: `SKU` wins over `Description`.
_STEMS = {
    "order": [
        "(sales|customer|pick|kunden)?(order|ord|auftrag)|bestellung|bestell|pedido|orden|ordem|"
        "encomenda|commande|cde|cmd",
        "shipment|delivery|lieferung|lieferschein|beleg|invoice",
    ],
    "location": [
        "(storage|pick|bin|picking)?(location|loc|locn)|(storage)?bin|lagerplatz|stellplatz|"
        "ubicacion|localizacao|localizacion|emplacement",
        "address|adresse|endereco|direccion|lagerort|local|place",
    ],
    "block": ["block|bloque|bloco|bloc"],
    "zone": ["zone|zona|area|bereich|lagerbereich|floor|etage|stockwerk|planta|andar|hall|halle"],
    "aisle": ["aisle|alley|gang|gasse|lagergang|pasillo|corredor|rua|calle|allee|couloir"],
    "position": [
        "(pick)?position|cell|slot|bay|platz|fach|posicion|celda|hueco|posicao|celula|cellule|"
        "travee|alveole",
        "pos|feld|column|columna|coluna|colonne",
    ],
    "x": ["x|x(coord|coordinate|koordinate|pos)|(coord|coordinate|coordenada|coordonnee|pos)x"],
    "y": ["y|y(coord|coordinate|koordinate|pos)|(coord|coordinate|coordenada|coordonnee|pos)y"],
    "xy": ["xy|coord|coordinate|koordinaten?|coordenada|coordonnee"],
    "article": [
        "sku",
        "article|artikel|art|articulo|artigo",
        "product|produkt|producto|produto|produit",
        "item|material|part|stock",
        "ean|gtin|upc|barcode",
        "reference|ref|referencia",
        "description|bezeichnung|descripcion|descricao|designation|libelle",
    ],
    "quantity": [
        f"(order|ordered|ord|pick|line|bestell|auftrags)?({_QUANTITY})"
        "(ordered|topick|pedida|commandee)?|pcs|piece|stuck|stueck|stk|stuckzahl|stueckzahl|"
        "anzahl|pieza|peca",
        "units|unidades|uds|count",
    ],
    # `weight` and `volume` are a whole line's. A bare `Weight` does not say so: see loads.py.
    "weight": [_measure(_WEIGHT, _ALL), f"({_KIND})?({_WEIGHT})({_KIND})?"],
    "unit_weight": [_measure(_WEIGHT, _EACH)],
    "volume": [_measure(_VOLUME, _ALL), _VOLUME],
    "unit_volume": [_measure(_VOLUME, _EACH)],
}
ROLES = tuple(_STEMS)

_LABEL = "id|no|nr|n|num|nro|numero|number|nummer|code|cod|cd|codigo|key|ref"
_UNIT = "(in|en|em)?(kg|g|lbs?|l|m|m3|dm3|cm3|pcs)"
_BEFORE, _AFTER = f"(?P<before>({_LABEL})(de|del|do|da|d|of)?)?", f"(?P<after>{_LABEL}|{_UNIT})?"
_PATTERNS = [
    (role, rank, re.compile(f"{_BEFORE}({stem})s?{_AFTER}"))
    for role, stems in _STEMS.items()
    for rank, stem in enumerate(stems)
]


def recognise(header: str) -> tuple[str, int] | None:
    """The role that a header names, and its rank among that role's names: 0 is the surest."""
    plain = squash(re.sub(r"(?<=\S)\s*[(\[].*[)\]]", "", header[:80]))
    for role, rank, form in _PATTERNS:
        if found := form.fullmatch(plain):
            # Beside `Product ID`, `Product` is its name.
            is_name = role == "article" and rank > 0 and not (found["before"] or found["after"])
            return role, 2 * rank + is_name
    return None


def squash(header: str) -> str:
    """A header without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))
