"""Plain names for the words that options choose between."""

from ....geo.support.language import later, tr

_NAMES = {
    "ends": later("Ends only"),
    "vertices": later("Ends and shared vertices"),
    "crossings": later("Every crossing too"),
    "pwri": later("PWRI (Japan)"),
    "si-midorikawa": later("Si & Midorikawa"),
    "crustal": later("Crustal"),
    "interface": later("Plate boundary"),
    "intraslab": later("Within the slab"),
    "sato": later("Sato (Japan)"),
    "wells-coppersmith": later("Wells & Coppersmith"),
    "strasser": later("Strasser"),
    "percent-g": "% g",
    "critical": later("Critical distances"),
    "hazus": later("Hazus pipe repair rate"),
    "ala": later("ALA pipe repair rate"),
    "isoyama": later("Isoyama pipe repair rate"),
    "lognormal": later("Lognormal"),
    "pga": later("Peak acceleration"),
    "pgv": later("Peak velocity"),
    "jma": later("JMA intensity"),
    "nearest": later("Like the nearest place"),
    "safe": later("Never fails"),
    "fail": later("Always fails"),
    "all": later("Demands or all nodes"),
    "junctions": later("Main junctions"),
    "auto": later("(automatic)"),
    "exact": later("Exact overlay"),
    "points": later("Point matching"),
    "sequential": later("One after another"),
    "simultaneous": later("All at once"),
    "crews": later("A number of crews"),
    "exponential": later("Exponential"),
    "fixed": later("Always the same"),
    "people": later("Most people a day"),
    "upstream": later("Upstream first"),
    "sites": later("Priority sites first"),
    "parts": later("Fewest separate parts"),
    "served": later("Most demand served"),
    "reliability": later("Highest reliability"),
    "kanto": later("The Kanto zone"),
}


def name_choice(choice: str) -> str:
    return tr(_NAMES[choice]) if choice in _NAMES else choice
