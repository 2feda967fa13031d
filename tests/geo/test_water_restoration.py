"""Connection and delivery must tell one story of the same repairs."""

import numpy as np
import pytest

from quakeline.geo import InputError, analyse

from support.water import write_grid, write_line

ONE_CREW = {"crews": 1, "repair_days": 2, "repair_distribution": "fixed", "workers": 1}
SOLVED = {"delivered_water": True, "water_samples": 2, "isolation_hours": 6, "samples": 20}


def write_tanked(path):
    return write_line(
        path,
        tanks="T 35 4 0 6 10 0",
        pipes="a R A 1000 300 100|b A B 500 300 100|t T B 100 300 100",
        coordinates="R 0 0|A 1000 0|B 1500 0|T 1600 0",
    )


@pytest.mark.parametrize(("tanks", "wait"), [("drained", 2.25), ("full", 0)])
def test_a_drained_tank_is_a_source_for_neither_curve(tmp_path, tanks, wait):
    """The main is shut after 6 hours, and takes 2 days to repair."""
    path = write_tanked(tmp_path / "net.inp")
    found = analyse(
        "restoration", path, survival=1, close="a", tanks=tanks, **ONE_CREW, **SOLVED
    ).summary
    assert found["days_to_90_p50"] == found["days_to_90_delivered_p50"] == pytest.approx(wait)


def test_the_headline_waits_for_pressure_and_the_widest_pipe_comes_first(tmp_path):
    """A straw keeps all connected, so no repair rejoins anybody. The near pipe does not help."""
    pipes = "a R A 1000 300 100|near R A 1000 25 100|b A B 500 300 100|straw A B 500 25 100"
    path = write_line(tmp_path / "net.inp", pipes=pipes)
    result = analyse("restoration", path, survival=1, close=["near", "b"], **ONE_CREW, **SOLVED)
    assert result.summary["days_to_90_p50"] == 0
    assert result.summary["days_to_90_delivered_p50"] == pytest.approx(2 * 0.25 + 2)
    assert "usual water is delivered: about 2" in result.headline


def test_once_all_is_shut_both_curves_count_the_same_connections(tmp_path):
    sizes = {"samples": 2000, "water_samples": 150, "days": "1,2,4,6", "workers": 1}
    path = write_grid(tmp_path / "net.inp")
    result = analyse("restoration", path, damage_rate=1, crews=2, delivered_water=True, **sizes)
    solved = result.to_dataframe("delivered_water").set_index("day").loc[[1, 2, 4, 6]]
    served = np.array([each["served"] for each in result.summary["curve"]])
    assert (abs(solved["connected"] - served) < 3.5 * solved["connected_error"]).all()
    assert served[0] < 0.7


def test_a_model_of_tanks_alone_cannot_be_drained(tmp_path):
    path = write_line(tmp_path / "net.inp", reservoirs="", tanks="R 35 4 0 6 10 0")
    with pytest.raises(InputError, match="no reservoir"):
        analyse("restoration", path, survival=0.5, **ONE_CREW, **SOLVED)


def test_connection_alone_is_said_to_understate_the_time(tmp_path):
    shaken = {"fragility": "hazus", "intensity": "6+", "samples": 100}
    result = analyse("restoration", write_tanked(tmp_path / "net.inp"), **shaken, **ONE_CREW)
    said = " ".join(result.grave_warnings)
    assert all(each in said for each in ("no leaks", "--delivered-water", "never run dry"))


def test_more_crews_do_not_change_the_legend(tmp_path):
    path = write_grid(tmp_path / "net.inp")
    few, many = (
        analyse("restoration", path, damage_rate=5, samples=100, **ONE_CREW | {"crews": crews})
        for crews in (1, 20)
    )
    assert few.layer("demands").style == many.layer("demands").style


def test_a_pipe_that_hardly_ever_breaks_does_not_head_the_repairs(tmp_path):
    chances = {"survival": 1, "set_survival": "a=0.995,b=0.1,c=0.1", "samples": 2000}
    pipes = "a R A 1000 200 100|b A B 500 200 100|c A B 500 200 100"
    path = write_line(tmp_path / "net.inp", pipes=pipes)
    order = analyse("restoration", path, **chances, **ONE_CREW).to_dataframe("first_repairs")
    assert order["name"].iloc[-1] == "a"
    assert order["start_day"].iloc[-1] == 0
