"""What the four steps offer to a water or gas utility."""

from support.files import write_shapes
from support.water import write_line


def test_the_field_that_marks_the_sources_is_taken_and_shown(planner, street, tmp_path):
    points = write_shapes(tmp_path / "nodes.gpkg", ["POINT(0 0)", "POINT(1000 0)"], source=[1, 0])
    planner.open(street, survival=0.9)
    assert "only_sources" not in planner.question.places.form.shown
    planner.question.places.change("sources", str(points))
    planner.wait()
    assert planner.editor("only_sources").isVisible()
    assert len(planner.run().layer("sources").features) == 1


def test_delivered_water_is_offered_for_a_model_alone(launch, street, tmp_path):
    for path, is_offered in ((street, False), (write_line(tmp_path / "net.inp"), True)):
        planner = launch()
        planner.open(path, survival=0.9)
        planner.ask("restoration")
        assert ("delivered_water" in planner.question.steps[-1].form.shown) == is_offered
