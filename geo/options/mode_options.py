"""The options that describe one failure mode: what links and nodes can bear."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from ..support.language import later, tr
from .base import OptionError, Options, option
from .hazard_kinds import ClassOrField, FileOrCondition, Terrain
from .kinds import (
    AmountOrField,
    Classes,
    Conditions,
    FieldName,
    InputFile,
    Kind,
    Number,
    PythonObject,
    SiteInput,
    read_path,
)

DAMAGE, CRITICAL, FRAGILITY = later("Damage"), later("Critical distances"), later("Fragility")
ROADS = later("Bridges, slopes and closures")

road_option = partial(option, group=ROADS)
damage_option = partial(option, group=DAMAGE)
critical_option = partial(option, group=CRITICAL)
fragility_option = partial(option, group=FRAGILITY)


class CriticalOptions(Options):
    """An element fails when a rupture comes within the longest of its critical distances."""

    critical_distance: AmountOrField | None = critical_option(
        None,
        "Critical distance",
        "A link fails when the rupture comes this close. A number or a field; 0 never fails.",
        unit="km",
    )
    critical_distance_end: FieldName | None = critical_option(
        None,
        "Critical distance at the far end",
        "A field. The critical distance then changes evenly along each feature, to this at its end.",
        advanced=True,
    )
    critical_pga: AmountOrField | None = critical_option(
        None,
        "Bearable acceleration",
        "A link fails at this peak ground acceleration. A number or a field.",
        unit="gal",
    )
    node_critical_distance: AmountOrField | None = critical_option(
        None,
        "Critical distance of nodes",
        "A number, or a field of the node file.",
        unit="km",
        layer="nodes",
        advanced=True,
    )
    node_critical_pga: AmountOrField | None = critical_option(
        None,
        "Bearable acceleration of nodes",
        "A number, or a field of the node file.",
        unit="gal",
        layer="nodes",
        advanced=True,
    )
    borings: InputFile | None = critical_option(
        None,
        "Borings",
        "Links fail where the ground liquefies. One row for each test depth, with its place and "
        "depth_m, n_value, d50_mm and water_m.",
    )
    tees: bool = critical_option(
        False,
        "T-junctions fail",
        "Junctions of steel pipe fail by strain. This needs the pipes' diameter.",
        advanced=True,
    )
    diameter: AmountOrField | None = critical_option(
        None,
        "Pipe diameter",
        "A number or a field, for T-junctions and for Isoyama's repair rate.",
        unit="mm",
        advanced=True,
    )
    thickness: AmountOrField | None = critical_option(
        None,
        "Wall thickness",
        "A number or a field, for T-junctions. Default: estimated from the diameter.",
        unit="mm",
        advanced=True,
    )
    allowable_strain: Number = critical_option(
        1.0,
        "Allowable strain",
        "A T-junction fails at this strain. The default is unconfirmed.",
        unit="%",
        advanced=True,
        gt=0,
    )
    response_velocity: Number = critical_option(
        1.5,
        "Response velocity",
        "The ground's velocity response at an acceleration of 1 g. The default is unconfirmed.",
        unit="m/s",
        advanced=True,
        gt=0,
    )
    classes: Classes | None = damage_option(
        None,
        "Class table",
        "Turns the text in a field, such as that for survival, into numbers: safe=0.9,weak=0.5 or "
        "a CSV file of two columns. The class * stands for all others.",
    )
    nodes: SiteInput | None = damage_option(
        None,
        "Node file",
        "Points on the nodes that can fail. Other nodes always survive.",
        advanced=True,
    )

    @property
    def has_critical_distance(self) -> bool:
        """Whether any is given directly."""
        return self.critical_distance is not None or self.node_critical_distance is not None

    @property
    def has_critical_pga(self) -> bool:
        """Whether anything fails at an acceleration."""
        given = (self.critical_pga, self.node_critical_pga, self.borings)
        return self.tees or any(value is not None for value in given)


class FragilityOptions(CriticalOptions):
    """How the shaking of a scenario becomes a chance of failing."""

    fragility: (
        Literal["critical", "hazus", "ala", "isoyama", "lognormal", "road", "cabinet-office"] | None
    ) = fragility_option(
        None,
        "Damage model",
        "For a scenario or a hazard map. road: closures a km by intensity. cabinet-office: its "
        "table of road damage. hazus, ala, isoyama: pipe repair rates. lognormal: a fragility "
        "curve. critical: failure at a critical distance or acceleration.",
    )
    road_terrain: Terrain = fragility_option(
        "lowland",
        "Terrain of roads",
        "For road: lowland or hills; a field that holds those words; or a file of polygons around "
        "the hills. Roads in the hills close four times as often.",
    )
    national_roads: Conditions = fragility_option(
        (),
        "National highways",
        "For cabinet-office: the roads that take its higher rates, such as highway=trunk.",
        advanced=True,
    )
    material: FieldName | None = fragility_option(
        None, "Material field", "For hazus and isoyama, with values such as cast iron, DIP or 鋼管."
    )
    rate_factor: AmountOrField = fragility_option(
        1.0,
        "Damage rate factor",
        "Multiplies the rate of repairs or closures, as K1 does in ala. A number or a field.",
        advanced=True,
    )
    break_share: Number | None = fragility_option(
        None,
        "Share of breaks",
        "The share of the damage that cuts a link. Default: 0.2 for hazus, 0.23 for cabinet-office, "
        "otherwise 1.",
        advanced=True,
        gt=0,
        le=1,
    )
    terrain: FieldName | None = fragility_option(
        None,
        "Terrain field",
        "For isoyama: narrow valley, terrace, disturbed hill, alluvial or stiff alluvial.",
        advanced=True,
    )
    liquefaction: FieldName | None = fragility_option(
        None, "Liquefaction field", "For isoyama: none, partial or total.", advanced=True
    )
    median: AmountOrField | None = fragility_option(
        None,
        "Median capacity",
        "For lognormal: the shaking at which half of such features fail, in gal or cm/s. A number "
        "or a field.",
    )
    node_median: AmountOrField | None = fragility_option(
        None,
        "Median capacity of nodes",
        "A number, or a field of the node file.",
        layer="nodes",
        advanced=True,
    )
    beta: AmountOrField = fragility_option(
        0.6,
        "Dispersion",
        "For lognormal: the standard deviation of the capacity's natural logarithm. A number or a "
        "field.",
        advanced=True,
    )
    beta_classes: Classes | None = fragility_option(
        None, "Class table for dispersion", "Turns that field's text into numbers.", advanced=True
    )
    shaking: Literal["pga", "pgv"] | None = fragility_option(
        None,
        "Measure of shaking",
        "For lognormal: acceleration in gal, or velocity in cm/s. Default: the hazard map's, or pga.",
        advanced=True,
    )


class ModeOptions(FragilityOptions):
    """Everything that may describe a failure mode, the things that stand along a road included."""

    bridges: FileOrCondition | None = road_option(
        None,
        "Bridges",
        "A file of points or lines, or a condition on the roads, such as bridge=yes.",
    )
    bridge_year: FieldName | None = road_option(
        None,
        "Year of design",
        "The bridges' field that holds it; those before 1980 are weak. Default: one called year or 架設年.",
        layer="bridges",
        rivals="bridge",
    )
    bridge_class: ClassOrField | None = road_option(
        None,
        "Hazus class of bridges",
        "In place of the year: a class from HWB1 to HWB28, or a field that holds one.",
        layer="bridges",
        advanced=True,
        rivals="bridge",
    )
    bridge_median: AmountOrField | None = road_option(
        None,
        "Median capacity of bridges",
        "In place of the year: your own lognormal curve, with the dispersion and the measure of "
        "shaking that are given for lognormal. A number or a field.",
        layer="bridges",
        advanced=True,
        rivals="bridge",
    )
    failure_zones: InputFile | None = road_option(
        None,
        "Failure zones",
        "Polygons of slopes, liquefaction or flooding, with each one's chance in a field p_close; or "
        "国土数値情報's 土砂災害警戒区域 as it is downloaded.",
    )
    failure_kind: Literal["slope", "liquefaction", "flood"] = road_option(
        "slope",
        "Kind of failure zone",
        "Slopes spare bridges and tunnels, and take the place of the higher rate in the hills.",
        advanced=True,
    )
    building_damage: InputFile | None = road_option(
        None,
        "Building damage",
        "A mesh or GeoTIFF of the percentage of buildings destroyed, plus half of those half "
        "destroyed. Their rubble blocks narrow streets.",
        advanced=True,
    )
    building_field: FieldName | None = road_option(
        None,
        "Building damage field",
        "Default: the only one.",
        layer="building_damage",
        advanced=True,
    )
    road_width: AmountOrField | None = road_option(
        None, "Road width", "For building damage. A number or a field.", unit="m", advanced=True
    )
    closures: InputFile | None = road_option(
        None, "Observed closures", "Points, lines or polygons where roads are known to be closed."
    )
    only_closures: Conditions = road_option(
        (),
        "Use only these closures",
        "Keep those that match, such as status=closed.",
        advanced=True,
    )
    structures: Conditions = road_option(
        (),
        "Bridges and tunnels",
        "The roads with no hillside or building beside them: those that match any of these. "
        "Default: those that a field bridge, tunnel or brunnel marks.",
        advanced=True,
    )
    match_distance: Number = road_option(
        30.0,
        "Match within",
        "A bridge or a closure farther than this from every road is listed, and closes none.",
        unit="m",
        advanced=True,
        ge=0,
        le=1000,
    )

    @property
    def asset_models(self) -> list[str]:
        """The modes that these options ask for by naming their data. None needs `fragility`."""
        given = {
            "bridges": self.bridges,
            "zones": self.failure_zones,
            "blockage": self.building_damage,
            "closures": self.closures,
        }
        return [model for model, data in given.items() if data is not None]


class ModeTable(ModeOptions):
    """One entry of `failure_modes`. Its keys are the flags' names, and it inherits none of them."""

    name: str | None = fragility_option(None, "Name", "What results call this failure mode.")
    only: Conditions = fragility_option(
        (), "Only these features", "The mode acts on the features that match, such as bridge=yes."
    )


def read_mode_tables(tables: Any) -> tuple[ModeTable | PythonObject, ...]:
    if not isinstance(tables, list | tuple):
        raise ValueError(tr("Give a list, and begin each of its tables with [[failure_modes]]."))
    return tuple(_read_mode(table, number) for number, table in enumerate(tables, start=1))


def _read_mode(table: Any, number: int) -> ModeTable | PythonObject:
    if isinstance(table, ModeTable | PythonObject):
        return table
    if hasattr(table, "measure"):
        return PythonObject(table)
    try:
        if not isinstance(table, Mapping):
            raise ValueError(tr('Write each as a table, such as {{fragility = "hazus"}}.'))
        return ModeTable.read(table)
    except OptionError as error:
        raise ValueError(
            tr(
                "Failure mode {number}, '{key}': {problem}",
                number=number,
                key=error.name,
                problem=error.problem,
            )
        ) from None


ModeList = Annotated[
    Path | tuple[ModeTable | PythonObject, ...],
    PlainValidator(
        lambda value: read_path(value) if isinstance(value, str | Path) else read_mode_tables(value)
    ),
    Kind("modes", holds_path=True, row=ModeTable),
]
