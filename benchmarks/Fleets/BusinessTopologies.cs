namespace TopologyDsl.Benchmarks;

internal readonly record struct ListedZone(double Limit, long[] Exempt);

[Topology(Space.Geographic)]
internal sealed partial class ParamTopology
{
    [Param("0")]
    public partial double Allowance { get; set; }

    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed > source.Limit + Allowance")]
    public partial PairRule<long, long> Speeding { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class ListTopology
{
    [Layer]
    public partial PolygonLayer<long, ListedZone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.id not in source.Exempt and target.Speed > source.Limit")]
    public partial PairRule<long, long> Speeding { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class ScheduleTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(
        nameof(Zones),
        Relation.Contains,
        nameof(Trucks),
        Where = "target.Speed > source.Limit",
        During = "Mo-Su 16:00-15:00",
        TimeZone = "Europe/Amsterdam"
    )]
    public partial PairRule<long, long> Speeding { get; }
}
