from quakeline.geo.network.loading import load_network
from quakeline.geo.network.topology_checks import topology_errors_of
from quakeline.geo.options.common import NetworkOptions
from quakeline.geo.sample.town import DATA, write_sample
from quakeline.geo.study.file import read_study
from quakeline.geo.support.notes import Notes


def test_no_network_of_the_sample_study_has_a_topology_error(tmp_path):
    jobs = read_study(write_sample(tmp_path), Notes()).plan()
    networks = {repr(each := job.options.network_settings()): each for job in jobs}
    topology_errors = [
        topology_errors_of(load_network(NetworkOptions.read(each))) for each in networks.values()
    ]
    assert topology_errors == [[], [], []]


def test_a_study_that_the_user_changed_is_kept(tmp_path):
    (tmp_path / "namino.toml").write_text("# Mine")
    assert write_sample(tmp_path).read_text() == "# Mine"
    assert (tmp_path / DATA).exists()
