"""An EPANET file must mean to Quakeline what it means to EPANET's own toolkit."""

import random
from contextlib import contextmanager

import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

from quakeline.geo.reading.epanet import read_epanet
from quakeline.geo.support.notes import Notes

UNITS = ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"]


@contextmanager
def open_toolkit(path):
    toolkit = EpanetAPI(use_project=True, ignore_error_codes=[1, 2, 3, 4, 5, 6])
    toolkit.createproject()
    try:
        toolkit.open(str(path), str(path.with_suffix(".rpt")), "")
        yield toolkit
    finally:
        toolkit.deleteproject()


def generate(seed):
    """A valid file, in the many ways that one can be written."""
    rng = random.Random(seed)

    def spell(word):
        return rng.choice([str.upper, str.lower, str.title])(word)

    def number():
        return rng.choice(["{:.0f}", "{:.2f}", "{:.2e}", "+{:.1f}"]).format(rng.uniform(1, 90))

    junctions = ["j", "J", "10", "010", "CV", "Closed", "Multi", *(f"n{at}" for at in range(8))]
    names = rng.sample(
        ["1", "2", "3", "10", "11", "2b", "20", "a", "A", "b", "B7", "c", "open"], 13
    )
    # The toolkit's default sizes are in feet and inches until it has met the units.
    are_options_first = rng.random() < 0.5
    links, settable = {"PIPES": [], "PUMPS": [], "VALVES": []}, []
    for name in names[:7]:
        word = spell(rng.choice(["open", "closed", "cv", "closed_now"]))
        state = rng.choice([[], ["0"], [word], ["0.5", word]])
        sizes = rng.choice(
            [[number(), number(), "100", *state]] * 6 + [[], [number()]] * are_options_first
        )
        links["PIPES"].append([name, *rng.sample([*junctions, "R", "T"], 2), *sizes])
        settable += [name] * ("cv" not in [word.lower() for word in sizes])
    for name in names[7:10]:
        speed = [spell(rng.choice(["speed", "spee"])), rng.choice(["0", "0.0", "1.2"])]
        speed = rng.choice([[], speed])
        links["PUMPS"].append([name, *rng.sample(junctions, 2), spell("power"), "5", *speed])
    for at, name in enumerate(names[10:]):
        kind = spell(rng.choice(["prv", "psv", "pbv", "fcv", "tcv"]))
        links["VALVES"].append([name, f"n{2 * at}", f"n{2 * at + 1}", number(), kind, number()])

    def status():
        which = rng.choice([[rng.choice(settable + names[7:])]] * 3 + [rng.sample(names, 2)])
        return [*which, spell(rng.choice(["open", "opened", "closed", "0", "1.5"]))]

    def store(name):
        return [name, "50", *rng.choice([[], ["1", "0", "5", rng.choice(["0", "10"]), "0"]])]

    options = [
        [spell(rng.choice(["unit", "units"])), spell(rng.choice(UNITS))],
        [spell("demand"), spell(rng.choice(["multiplier", "mult", "factor"])), number()],
        [spell("demand"), spell("model"), "PDA"],
        [spell("pressure"), "exponent", "0.5"],
        [spell("pattern"), rng.choice(["day", "Day", "none"])],
    ]
    patterns = ["day", "Day", *rng.choice([[], ["1"]])]

    def demand():
        return [number(), *rng.choice([[], [rng.choice(patterns)]])]

    sections = [
        ("JUNCTIONS", [[name, "0", *rng.choice([[], demand()])] for name in junctions]),
        ("PATTERNS", [[name, number(), number()] for name in [*patterns, "day"]]),
        ("RESERVOIRS", [store("R")]),
        ("TANKS", [store("T")]),
        *rng.sample(list(links.items()), 3),
        ("PIPES", [[f"to_{name}", "R", name, "9", "9", "100"] for name in [*junctions, "T"]]),
        ("STATUS", [status() for _ in range(rng.randrange(7))]),
        ("DEMANDS", [[rng.choice([*junctions, "T"]), *demand()] for _ in range(rng.randrange(9))]),
        ("COORDINATES", [[name, number(), number()] for name in [*junctions, "gone"]]),
        ("END", []),
        ("STATUS", [[names[7], "closed"]]),
    ]
    place = 0 if are_options_first else -2
    sections.insert(place, ("OPTIONS", rng.sample(options, rng.randrange(5))))
    lines = [b"[TITLE]", b"R\xe9seau \x82\xa0"]
    for heading, rows in sections:
        for words in ([f"[{spell(heading)}]"], *rows):
            comment = rng.choice([b"", b"", b" ;closed 0 \xff\x81", b";[PUMPS]"])
            lines.append(rng.choice([" ", "\t", "   "]).join(["", *words]).encode() + comment)
    return rng.choice([b"\n", b"\r\n"]).join([*lines, b""])


def describe_nodes(toolkit):
    kinds = {EN.EN_JUNCTION: "junction", EN.EN_RESERVOIR: "reservoir", EN.EN_TANK: "tank"}
    multiplier = toolkit.getoption(EN.EN_DEMANDMULT)

    def average(pattern):
        pattern = pattern or int(toolkit.getoption(EN.EN_DEMANDPATTERN))
        return toolkit.getaveragepatternvalue(pattern) if pattern else 1

    for node in range(1, toolkit.getcount(EN.EN_NODECOUNT) + 1):
        entries = range(1, toolkit.getnumdemands(node) + 1)
        demand = multiplier * sum(
            toolkit.getbasedemand(node, entry) * average(toolkit.getdemandpattern(node, entry))
            for entry in entries
        )
        yield toolkit.getnodeid(node), (kinds[toolkit.getnodetype(node)], demand)


def describe_links(toolkit):
    for link in range(1, toolkit.getcount(EN.EN_LINKCOUNT) + 1):
        kind = toolkit.getlinktype(link)
        length, diameter, status, setting = (
            toolkit.getlinkvalue(link, each)
            for each in (EN.EN_LENGTH, EN.EN_DIAMETER, EN.EN_INITSTATUS, EN.EN_INITSETTING)
        )
        is_closed = status == 0 or (kind == EN.EN_PUMP and setting == 0)
        ends = [toolkit.getnodeid(node) for node in toolkit.getlinknodes(link)]
        yield toolkit.getlinkid(link), (*ends, length, diameter, "closed" if is_closed else "open")


def assert_agreement(path):
    model = read_epanet(path, Notes())
    with open_toolkit(path) as toolkit:
        toolkit.setflowunits(EN.EN_CMD)
        nodes, links = dict(describe_nodes(toolkit)), dict(describe_links(toolkit))
    assert (len(model.nodes), len(model.links)) == (len(nodes), len(links))
    # The toolkit's own factors between units have four or five digits.
    for node in model.nodes.itertuples():
        kind, demand = nodes[node.id]
        assert (node.type, node.mean_m3d) == (kind, pytest.approx(demand, rel=3e-4)), node.id
    ends = model.nodes["id"].to_numpy()[model.ends]
    for link, pair in zip(model.links.fillna(0).itertuples(), ends, strict=True):
        own = (*pair, link.length_m, link.diam_mm, link.status)
        assert own == pytest.approx(links[link.id]), link.id


@pytest.mark.parametrize("seed", range(100))
def test_generated_files(tmp_path, seed):
    path = tmp_path / "net.inp"
    path.write_bytes(generate(seed))
    assert_agreement(path)


def test_quoted_ids(tmp_path):
    path = tmp_path / "net.inp"
    lines = ["[JUNCTIONS]", '"J" 0 2', "[RESERVOIRS]", "R 9", "[PIPES]", '"p" R "J" 10 20 100', ""]
    path.write_text("    \n".join(lines))  # Without padding, quotes make the toolkit lose count.
    assert_agreement(path)


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("section", "link", "status"),
    [
        ("PIPES", "10 200 100 0 CV", ""),
        ("PIPES", "10 200 100 Closed", "x 1"),
        *(("PUMPS", "HEAD c SPEED 0", status) for status in ("", "x open", "x 1")),
        *(("PUMPS", "HEAD c", status) for status in ("", "x 0")),
        *(
            ("VALVES", f"200 {valve}", status)
            for valve in ("PRV 30", "PSV 30", "FCV 30", "TCV 0", "PCV 0 1", "PCV 50 1")
            for status in ("", "x open", "x closed\nx 20", "x open\nx 20")
        ),
    ],
)
def test_a_link_passes_water_just_where_the_solver_lets_it(
    tmp_path, section, link, status, is_reversed
):
    path = tmp_path / "net.inp"
    path.write_text(
        "[JUNCTIONS]\nA 0\nB 0\n[RESERVOIRS]\nhigh 50\nlow 10\n[CURVES]\nc 10 10\n"
        "[PIPES]\nin high A 100 200 100\nout B low 100 200 100\n"
        f"[{section}]\nx {'B A' if is_reversed else 'A B'} {link}\n"
        f"[STATUS]\n{status}\n[OPTIONS]\nUnits LPS\n"
    )
    with open_toolkit(path) as toolkit:
        toolkit.openH()
        toolkit.initH(0)
        toolkit.runH()
        flows = toolkit.getlinkvalue(toolkit.getlinkindex("out"), EN.EN_FLOW) > 0.1
        toolkit.closeH()
    own = read_epanet(path, Notes()).links.iloc[-1]
    passes = own["status"] == "open" and not (is_reversed and own["no_return"] == "yes")
    assert passes == flows
