"""Delivered water, against closed forms and published values."""

import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from scipy.optimize import brentq

from quakeline.geo import InputError, analyse
from quakeline.geo.analyses import find_analysis
from quakeline.geo.analyses.runner import run_analysis
from quakeline.geo.hydraulics import workers
from quakeline.reliability.progress import Cancelled, Progress

from support.data import real
from support.files import write_shapes
from support.water import write_grid, write_line

BORE = math.pi / 4 * 0.2**2
ONLY_B = {"survival": 1, "set_survival": "b=0"}


def head_loss(flow, length, diameter=0.2):
    return 10.667 * length * flow**1.852 / (100**1.852 * diameter**4.871)


def draw(demand, pressure):
    return demand * min(max(pressure, 0) / 14.07, 1) ** 0.5


def water(path, **options):
    return analyse("water", path, **{"workers": 1} | options)


def run(path, progress, **options):
    analysis = find_analysis("water")
    return run_analysis(analysis, analysis.options.read({"network": path, **options}), progress)


def list_solvers():
    return [each for each in psutil.Process().children() if "hydraulics" in str(each.cmdline())]


@pytest.mark.parametrize(
    ("units", "flow", "metre", "mm"),
    [("LPS", 1, 1, 1), ("CMD\nPressure kPa", 86.4, 1, 1), ("GPM", 15.8503, 1 / 0.3048, 1 / 25.4)],
)
def test_a_break_loses_what_its_stub_can_carry_in_any_units(tmp_path, units, flow, metre, mm):
    path = write_line(
        tmp_path / "net.inp",
        junctions=f"A 0 {10 * flow}|B 0 {30 * flow}",
        reservoirs=f"R {50 * metre}",
        pipes=f"a R A {1000 * metre} {200 * mm} 100|b A B {500 * metre} {200 * mm} 100",
        options=f"Units {units}",
    )

    def spill(pressure):  # Through half of b, with the friction of its real flow.
        return brentq(lambda q: head_loss(q, 250) + (q / BORE) ** 2 / 19.613 - pressure, 0, 9)

    at_a = brentq(lambda p: 50 - p - head_loss(draw(0.01, p) + spill(p), 1000), 0.1, 50)
    result = water(path, **ONLY_B, break_share=1)
    found = result.summary
    assert found["connected"] == pytest.approx(0.25)
    assert found["delivered"] == pytest.approx(draw(0.25, at_a), abs=0.005)
    assert found["lost_m3d"] == pytest.approx(86_400 * spill(at_a), rel=0.015)
    assert result.exact
    assert not any("takes no account" in each for each in result.warnings)


def test_leaks_and_breaks_come_in_their_shares(tmp_path):
    """Behind pipes too wide to lose any head, each opening passes A √(2 g 50)."""
    path = write_line(tmp_path / "net.inp", pipes="a R A 0.001 2000 140|b A B 0.001 200 140")
    found = water(path, **ONLY_B, samples=1200).summary
    leak = 1e-4 * (0.3 * 18.85 + 0.5 * 5.483 + 0.1 * 45.38 + 0.1 * 3.142)
    speed = 86_400 * math.sqrt(19.613 * 50)
    assert found["connected"] == pytest.approx(1 - 0.2 * 0.75, abs=3 * found["connected_error"])
    breaks = (1 - found["connected"]) / 0.75
    expected = speed * (breaks * BORE + (1 - breaks) * leak)
    assert found["lost_m3d"] == pytest.approx(expected, rel=0.02)


def test_a_repair_rate_counts_its_leaks_too(tmp_path):
    path = write_line(tmp_path / "net.inp", pipes="a R A 1000 200 100|b A B 0.001 200 100")
    shaking = {"intensity": "6+", "fragility": "hazus", "samples": 1000}
    breaks = -math.log(analyse("isolation", path, **shaking).layer("links").features["survival"][0])
    leaking, shut = (water(path, **shaking, damaged_pipes=each) for each in ("leaking", "shut"))
    for result, rate in ((leaking, breaks), (shut, 5 * breaks)):
        found = result.summary
        assert found["connected"] == pytest.approx(
            math.exp(-rate), abs=3 * found["connected_error"]
        )
    assert leaking.layer("links").features["p_fail"][0] == pytest.approx(-math.expm1(-5 * breaks))


@pytest.mark.parametrize(
    ("closed", "connected", "delivered"),
    [("233", 0.5882, 0.5882), ("329", 1, 0.4670), ("189,229", 1, 0.8722)],
)
def test_net3_without_its_tanks(closed, connected, delivered):
    found = water(real("water/Net3.inp"), survival=1, tanks="drained", close=closed).summary
    assert (found["connected"], found["delivered"]) == pytest.approx(
        (connected, delivered), abs=1e-4
    )


@pytest.mark.parametrize(("tanks", "delivered"), [("full", 0.702), ("drained", 0.314)])
def test_ky4_delivers_far_less_than_is_connected(tanks, delivered):
    found = water(real("water/ky4.inp"), survival=0.95, tanks=tanks, samples=128).summary
    assert found["delivered"] == pytest.approx(delivered, abs=0.04)
    assert found["connected"] == pytest.approx(0.99, abs=3 * found["connected_error"])
    assert found["unsolved"] <= 2


def test_a_drained_tank_gives_nothing_but_passes_water_on(tmp_path):
    path = write_line(
        tmp_path / "net.inp",
        tanks="T 30 4 0 6 10 0",
        pipes="a R A 1000 300 100|b A T 10 300 100|c T B 10 300 100",
    )
    cases = [("full", "b"), ("drained", "b"), ("drained", None)]
    found = [water(path, survival=1, tanks=t, close=c).summary["delivered"] for t, c in cases]
    assert found == pytest.approx([1, 0.25, 1])


PUMPED = {
    "reservoirs": "R 0",
    "pumps": "lift R A HEAD c",
    "curves": "c 40 40",
    "pipes": "b A B 500 200 100",
    "status": "lift closed",
    "times": "Duration 24",
}


@pytest.mark.parametrize(
    "control",
    [
        {"controls": "LINK lift OPEN AT TIME 3"},
        {"rules": "RULE 1|IF SYSTEM TIME >= 3|THEN PUMP lift STATUS IS OPEN"},
        {"pumps": "lift R A HEAD c PATTERN on", "patterns": "on 0 0 0 1 1 1"},
    ],
    ids=["control", "rule", "pattern"],
)
def test_pumps_all_run_unless_the_controls_are_followed(tmp_path, control):
    path = write_line(tmp_path / "net.inp", **PUMPED | control)
    cases = [{}, {"controls": True, "hour": 2}, {"controls": True, "hour": 4}]
    found = [water(path, survival=1, **each).summary["delivered"] for each in cases]
    assert found == [1, 0, 1]
    assert water(path, survival=1, close="lift", **cases[2]).summary["delivered"] == 0


def test_nothing_reopens_a_closed_pipe_or_feeds_through_it(tmp_path):
    path = write_line(
        tmp_path / "net.inp",
        junctions="A 0 10|B 0 30|well 0 -500",
        pipes="a R A 1000 200 100|b A B 500 200 100 0 CV|w well B 10 200 100",
        controls="LINK a OPEN IF NODE A BELOW 99",
    )
    assert water(path, survival=1, close="a").summary["delivered"] == 0
    pressure = water(path, survival=1, close="b").layer("junctions").features["pressure_m"]
    assert list(pressure) == pytest.approx([50 - head_loss(0.01, 1000), 0, 0], abs=0.01)


def test_the_hour_sets_the_demand_and_a_quiet_one_is_pointed_out(tmp_path):
    path = write_line(tmp_path / "net.inp", patterns="1 0.5 1 3 0")
    night, peak = (water(path, survival=1, hour=hour) for hour in (0, 2))
    assert [each.summary["demand_m3d"] for each in (night, peak)] == pytest.approx(
        [1728, 10368], 1e-4
    )
    assert any("--hour 2" in each for each in night.warnings)
    assert any("Even without damage" in each for each in peak.warnings)
    with pytest.raises(InputError, match="Nothing is demanded"):
        water(path, survival=1, hour=3)


def test_the_files_own_emitters_keep_their_flow_and_are_not_lost_water(tmp_path):
    path = write_line(
        tmp_path / "net.inp", emitters="A 0.5", options="Units LPS|Emitter Exponent 1"
    )
    result = water(path, survival=1, close="b")
    at_a = brentq(lambda p: 50 - p - head_loss(0.01 + 0.0005 * p, 1000), 0, 50)
    # The emitter was fitted while B still drew water, and the pressure was lower.
    assert result.layer("junctions").features["pressure_m"][0] == pytest.approx(at_a, abs=2.5)
    assert result.summary["lost_m3d"] == 0
    assert any("exponent" in each for each in result.warnings)


@pytest.mark.parametrize("encoding", ["cp932", "utf-16", "utf-8-sig"])
def test_a_file_as_people_save_it_gives_the_same_answer(tmp_path, encoding):
    (folder := tmp_path / "水道").mkdir()
    path = folder / "市.inp"
    text = (
        f"[TITLE]\n配水管網\n[OPTIONS]\nUnits LPS\nHydraulics USE {tmp_path / 'absent.hyd'}\n"
        '[RESERVOIRS]\n浄水場 50 ;水源\n[JUNCTIONS]\n"A" 0 10\n病院 0 30\n'
        "[VALVES]\n[PIPES]\nb A 病院 500 200 100\na 浄水場 A 1000 200 100\n"
    )
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    clean = water(write_line(tmp_path / "net.inp"), **ONLY_B, break_share=1).summary
    assert water(path, **ONLY_B, break_share=1).summary["delivered"] == pytest.approx(
        clean["delivered"]
    )


def test_named_places_get_the_supply_of_their_junction(tmp_path):
    (places := tmp_path / "places.csv").write_text("name,node_id\nSchool,A\nHospital,B\n")
    result = water(write_line(tmp_path / "net.inp"), survival=1, close="b", demands=places)
    found = [(each["name"], each["delivered"], each["p_low"]) for each in result.summary["places"]]
    assert found == [("Hospital", 0, 1), ("School", 1, 0)]


def test_a_loss_that_was_not_seen_is_not_called_impossible(tmp_path):
    result = water(write_line(tmp_path / "net.inp"), survival=1 - 1e-9, samples=100)
    assert (result.summary["delivered"], result.exact) == (1, False)
    assert min(result.summary["delivered_error"], result.summary["lost_m3d_error"]) > 0.01
    assert "more than" in result.headline


def test_the_number_of_workers_changes_nothing_and_none_is_left(tmp_path):
    path = write_grid(tmp_path / "net.inp")
    one, three = (run(path, Progress(workers=n), damage_rate=0.6, samples=96) for n in (1, 3))
    assert one.summary == three.summary
    assert one.summary["delivered"] < one.summary["connected"] - 0.05
    assert not list_solvers()


def test_bad_files_get_one_clear_message(tmp_path, cli):
    lines = write_shapes(tmp_path / "pipes.gpkg", ["0 0,100 0"])
    no_pattern = write_line(tmp_path / "a.inp", junctions="A 0 10|B 0 30 absent")
    unlinked = write_line(tmp_path / "b.inp", junctions="A 0 10|B 0 30|C 0 1")
    no_demand = write_line(tmp_path / "c.inp", junctions="A 0|B 0")
    for path, expected in (
        (lines, "pipes.gpkg has no hydraulics"),
        (no_pattern, "EPANET rejects a.inp, line 5: Error 205: undefined time pattern absent"),
        (unlinked, "EPANET rejects b.inp: Error 234"),
        (no_demand, "No junction of c.inp has any demand"),
    ):
        outcome = cli("water", path, "--damage-rate", 1)
        assert outcome.status
        assert expected in outcome.err
        assert len(outcome.err.strip().splitlines()) == 1


def sabotage(monkeypatch, when, what):
    """Make the real server misbehave in the states for which `when` holds."""
    script = f"""
import os, sys, time
from quakeline.geo.hydraulics import server
solve = server.SteadyState.solve
server.SteadyState.solve = lambda self, case: {what} if {when} else solve(self, case)
server.serve(sys.argv[1])
"""
    monkeypatch.setattr(workers, "COMMAND", (sys.executable, "-c", script))


@pytest.mark.parametrize("what", ["os._exit(139)", "None"], ids=["crash", "no convergence"])
def test_an_unsolved_state_is_counted_and_bounds_the_answer(tmp_path, monkeypatch, what):
    path, options = write_line(tmp_path / "net.inp"), {"survival": 1, "set_survival": "b=0.8"}
    options |= {"damaged_pipes": "shut", "samples": 16}
    truth = water(path, **options).summary
    sabotage(monkeypatch, "len(case.closed)", what)
    result = water(path, **options)
    found = result.summary
    assert found["unsolved"] == round(16 * (1 - truth["delivered"]) / 0.75) > 0
    assert found["delivered"] == pytest.approx(1 - found["unsolved"] / 16)
    assert found["delivered_at_most"] == pytest.approx(truth["delivered"])
    assert any("could not solve" in each for each in result.warnings)


def test_a_crash_without_damage_is_an_error_that_names_the_file(tmp_path, monkeypatch):
    sabotage(monkeypatch, "True", "os._exit(139)")
    with pytest.raises(InputError, match=r"EPANET crashed on net\.inp \(exit code 139\)"):
        water(write_line(tmp_path / "net.inp"), survival=0.5)


def test_cancelling_ends_a_solve_that_hangs(tmp_path, monkeypatch):
    flag, progress = tmp_path / "hanging", Progress(workers=1)
    sabotage(monkeypatch, "len(case.closed)", f"(os.mkdir({os.fspath(flag)!r}), time.sleep(600))")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            run, write_line(tmp_path / "net.inp"), progress, survival=1, close="b"
        )
        while not (flag.exists() or running.done()):
            with pytest.raises(TimeoutError):
                running.exception(0.05)
        progress.cancel()
        assert isinstance(running.exception(60), Cancelled)
    assert not list_solvers()


def test_restoration_leaks_then_isolates_then_repairs(tmp_path):
    """b is broken until hour 6, shut until day 2.25, and then whole."""
    path, damage = write_line(tmp_path / "net.inp"), ONLY_B | {"break_share": 1}
    crews = {"crews": 1, "repair_days": 2, "repair_distribution": "fixed", "isolation_hours": 6}
    result = analyse(
        "restoration",
        path,
        **damage,
        **crews,
        days="2.2,2.3",
        delivered_water=True,
        water_samples=2,
    )
    days = result.to_dataframe("delivered_water").set_index("day")
    leaking = water(path, **damage).summary
    expected = [leaking["delivered"], 0.25, 0.25, 1]
    assert list(days["delivered"][[0, 0.25, 2.2, 2.3]]) == pytest.approx(expected)
    assert list(days["lost_m3d"][[0, 0.25]]) == pytest.approx([leaking["lost_m3d"], 0])
    assert leaking["delivered"] < 0.24


def test_connectivity_points_here_and_water_drops_what_holds_only_for_it(tmp_path):
    path = write_line(tmp_path / "net.inp", **PUMPED)
    connectivity, delivery = analyse("isolation", path, survival=0.9), water(path, survival=1)
    assert any("water analysis" in each for each in connectivity.grave_warnings)
    assert "both ways" in str(connectivity.assumptions)
    assert "both ways" not in str(delivery.assumptions)
    assert "water analysis" not in str(delivery.warnings)


def test_without_named_places_the_junctions_are_listed_by_the_water_that_they_miss(tmp_path):
    result = water(write_line(tmp_path / "net.inp"), **ONLY_B, damaged_pipes="shut")
    places = result.to_dataframe("places")
    assert places["name"].tolist() == ["B", "A"]
    assert places["short_m3d"].tolist() == pytest.approx([30 * 86.4, 0], rel=1e-4)


def test_the_hours_demand_is_set_beside_the_mean_that_connectivity_counts(tmp_path):
    path = write_line(tmp_path / "net.inp", junctions="A 0 10|B 0 1 big", patterns="big 10 50")
    assert analyse("isolation", path, survival=1).summary["total_demand"] == pytest.approx(3456)
    assert any("1,728" in each and "3,456" in each for each in water(path, survival=1).sentences)
