"""The models beside two real earthquakes. This rewrites the tables of docs/validation.md."""

import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from quakeline.geo import Network, Result, analyse, network_from_geodataframe, read_network
from quakeline.geo.options.hazard_kinds import JMA_CLASSES

from harness import DATA, require

PAGE = Path(__file__).resolve().parents[1] / "docs" / "validation.md"
NOTO, KUMAMOTO = DATA / "noto", DATA / "kumamoto"
RUPTURE: dict[str, Any] = {"zone": NOTO / "fault.geojson", "segments": True, "magnitude": 7.5}
SLOPE_FAILURES = f"{NOTO / 'observed.gpkg'}|slope_failures"
INTENSITY: dict[str, Any] = {"hazard_map": KUMAMOTO / "intensity.tif", "hazard_unit": "jma"}
CLOSURES = f"{KUMAMOTO / 'observed.gpkg'}|closures_0731"
CLASS_MIDDLES = {"4": 4.0} | JMA_CLASSES
LAWS = {
    "morikawa-fujiwara": "Morikawa & Fujiwara, the default for roads",
    "si-midorikawa": "Si & Midorikawa",
    "boore-2014": "Boore et al.",
}
CUT_OFF_ON_8_JANUARY = 3345

Row = Iterable[object]


def compare_stations() -> Iterator[Row]:
    """A stub of road at each station takes the shaking that a real road there would."""
    stations = pd.read_csv(NOTO / "stations.csv", dtype={"jma_class": str})
    xy = stations[["lon", "lat"]].to_numpy()
    stubs = shapely.linestrings(np.stack([xy - 1e-4, xy + 1e-4], axis=1))
    stubs, stub_of = np.unique(shapely.to_wkb(stubs), return_inverse=True)
    network = network_from_geodataframe(
        gpd.GeoDataFrame(geometry=shapely.from_wkb(stubs), crs=4326)
    )
    observed = stations["jma_class"].map(CLASS_MIDDLES)
    counts = stations["jma_class"].value_counts()
    yield "Observed class", *CLASS_MIDDLES, "Observed − predicted", "Its spread"
    yield "Stations", *(counts[each] for each in CLASS_MIDDLES), "", ""
    for law, name in LAWS.items():
        result = analyse(
            "damage", network, **RUPTURE, attenuation=law, fragility="road", samples=100
        )
        predicted = result.to_geodataframe("shaking")["jma"].to_numpy()[stub_of]
        means = pd.Series(predicted).groupby(stations["jma_class"]).mean()
        miss = observed - predicted
        by_class = (f"{means[each]:.1f}" for each in CLASS_MIDDLES)
        yield name, *by_class, f"{miss.mean():+.2f}", f"{miss.std():.2f}"


def tabulate_by_intensity(
    network: Network, common: dict[str, Any], rows: dict[str, tuple[str, dict[str, Any]]]
) -> Iterator[Row]:
    """Each row names a column of `damage`'s table by intensity, and the settings that fill it."""
    for number, (name, (column, settings)) in enumerate(rows.items()):
        # A rate's mean is an integral, and owes nothing to the samples.
        result = analyse("damage", network, **common, **settings, samples=100)
        table = result.to_dataframe("intensity")
        if number == 0:
            yield "Median intensity", *table["intensity"], "All"
            yield (
                "km",
                *(f"{each:,.0f}" for each in [*table["length_km"], table["length_km"].sum()]),
            )
        values = [*table[column], table[column].sum()]
        yield name, *(each if column == "observed" else round_roughly(each) for each in values)


def compare_kumamoto_closures() -> Iterator[Row]:
    main = read_network(
        KUMAMOTO / "roads.zip", join="ends", only="road_class=trunk,primary,secondary"
    )
    listed = {"closures": CLOSURES, "only_closures": "road_type=直轄国道,補助国道,都道府県道"}
    rows: dict[str, tuple[str, dict[str, Any]]] = {
        "**Observed**, 31 July": ("observed", {"fragility": "road", **listed}),
        "`lowland`, **fitted**": ("expected", {"fragility": "road"}),
        "The Cabinet Office's damaged places, not fitted": (
            "expected",
            {"fragility": "cabinet-office", "break_share": 1},
        ),
    }
    return tabulate_by_intensity(main, INTENSITY, rows)


def compare_noto_closures() -> Iterator[Row]:
    on_the_ground = read_network(NOTO / "roads.gpkg", join="ends", exclude="brunnel=bridge,tunnel")
    rows: dict[str, tuple[str, dict[str, Any]]] = {
        "**Observed** slope failures on a road": ("observed", {"closures": SLOPE_FAILURES}),
        "`hills`, **fitted** at intensity 6": ("expected", {"road_terrain": "hills"}),
        "`lowland`, not fitted": ("expected", {}),
    }
    return tabulate_by_intensity(on_the_ground, RUPTURE | {"fragility": "road"}, rows)


def compare_noto_people() -> Iterator[Row]:
    network = read_network(NOTO / "roads.gpkg", join="ends")
    sites = {
        "sources": NOTO / "town_halls.csv",
        "demands": NOTO / "population.csv",
        "weight": "people",
    }
    road = RUPTURE | {"fragility": "road"}
    cases = {
        "`hills`": road | {"road_terrain": "hills"},
        "`hills`, without scatter": road | {"road_terrain": "hills", "scatter": "off"},
        "`lowland`, the wrong choice here": road,
        "No model: every mapped slope failure closes its road": {"closures": SLOPE_FAILURES},
    }
    yield (
        "Damage",
        "Typical",
        "9 earthquakes in 10",
        "Mean",
        f"Chance of {CUT_OFF_ON_8_JANUARY:,} or more",
    )
    for name, settings in cases.items():
        result = analyse("isolation", network, **sites, **settings)
        yield name, *describe_loss(result), chance_of_exceeding(result, CUT_OFF_ON_8_JANUARY)


def compare_kumamoto_places() -> Iterator[Row]:
    network = read_network(KUMAMOTO / "roads.zip", join="ends")
    places = pd.read_csv(KUMAMOTO / "places.csv")
    kinds = {"sources": ["city", "town", "village"], "demands": ["quarter", "neighbourhood"]}
    road = INTENSITY | {"fragility": "road"}
    cases = {
        "`lowland`": road,
        "`hills` everywhere": road | {"road_terrain": "hills"},
        "No model: the listed closures of 31 July": {"closures": CLOSURES},
    }
    yield "Damage", "Typical", "9 earthquakes in 10", "Mean", "Over 10 %", "Over 50 %"
    with tempfile.TemporaryDirectory() as folder:
        sites = {role: Path(folder, f"{role}.csv") for role in kinds}
        for role, path in sites.items():
            places[places["place"].isin(kinds[role])].to_csv(path, index=False)
        for name, settings in cases.items():
            result = analyse("isolation", network, **sites, **settings)
            chance = result.to_dataframe("settlement_list")["p_cut_off"]
            yield name, *describe_loss(result), (chance > 0.1).sum(), (chance > 0.5).sum()


def describe_loss(result: Result) -> tuple[str, str, str]:
    low, typical, high = (
        round_roughly(result.summary[f"cut_off_{each}"]) for each in ("p5", "p50", "p95")
    )
    return (
        typical,
        "" if low == high else f"{low} to {high}",
        round_roughly(result.summary["expected_cut_off"]),
    )


def chance_of_exceeding(result: Result, loss: float) -> str:
    if "exceedance" not in result.table_names:  # The damage is certain.
        return ""
    curve = result.to_dataframe("exceedance")
    percent = 100 * np.interp(loss, curve["loss"], curve["chance"], right=0)
    return f"{percent:.0f} %" if percent >= 1 else "under 1 %"


def round_roughly(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}" if value >= 1 else f"{round(value, 1):g}"


def format_table(rows: Iterable[Row]) -> str:
    heading, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
    return "\n".join([heading, "|---" + "|--:" * (heading.count("|") - 2) + "|", *body])


def main() -> None:
    require(NOTO, KUMAMOTO)
    page = PAGE.read_text(encoding="utf-8")
    for compare in (
        compare_stations,
        compare_kumamoto_closures,
        compare_noto_closures,
        compare_noto_people,
        compare_kumamoto_places,
    ):
        mark, table = f"<!-- {compare.__name__} -->\n", format_table(compare())
        print(f"\n{table}", flush=True)
        before, after = page.split(mark)
        page = before + mark + table + "\n" + re.sub(r"\A(\|.*\n)*", "", after)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
