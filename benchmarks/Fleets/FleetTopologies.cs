namespace TopologyDsl.Benchmarks;

// One compiled topology for each fleet workload. FleetRule states the same rules for the oracle and for the run-time API.

internal readonly record struct Truck(double Speed);

internal readonly record struct Zone(double Limit);

internal readonly record struct Site(double Radius);

[Topology(Space.Geographic)]
internal sealed partial class FixesTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks))]
    public partial PairRule<long, long> Inside { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class FilterTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed > source.Limit")]
    public partial PairRule<long, long> Speeding { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class DwellTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), For = "30 s", Linger = "15 s")]
    public partial PairRule<long, long> Dwelling { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class ExpireTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer(Expire = "10 min")]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks))]
    public partial PairRule<long, long> Inside { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class CountsTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), SourceCount = "no")]
    public partial FeatureRule<long> Stray { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), TargetCount = "at least 50")]
    public partial FeatureRule<long> Crowded { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class MarginTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Margin = "20 m")]
    public partial PairRule<long, long> Held { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class SweptTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Swept = true)]
    public partial PairRule<long, long> Crossed { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class CirclesTopology
{
    [Layer]
    public partial PointLayer<long, Site> Sites { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Sites), Relation.WithinDistance, nameof(Trucks), Distance = "source.Radius m")]
    public partial PairRule<long, long> AtSite { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class CorridorTopology
{
    [Layer]
    public partial LineLayer<long> Routes { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Routes), Relation.WithinDistance, nameof(Trucks), Distance = "100 m")]
    public partial PairRule<long, long> OnRoute { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class BufferTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.WithinDistance, nameof(Trucks), Distance = "1 km")]
    public partial PairRule<long, long> ByZone { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class FleetTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Site> Sites { get; }

    [Layer]
    public partial LineLayer<long> Routes { get; }

    [Layer(Expire = "10 min")]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Margin = "20 m")]
    public partial PairRule<long, long> Held { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed < 10", For = "30 s")]
    public partial PairRule<long, long> Parked { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed > source.Limit")]
    public partial PairRule<long, long> Speeding { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Swept = true)]
    public partial PairRule<long, long> Crossed { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), SourceCount = "no")]
    public partial FeatureRule<long> Stray { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), TargetCount = "at least 50")]
    public partial FeatureRule<long> Crowded { get; }

    [Rule(nameof(Sites), Relation.WithinDistance, nameof(Trucks), Distance = "source.Radius m")]
    public partial PairRule<long, long> AtSite { get; }

    [Rule(nameof(Routes), Relation.WithinDistance, nameof(Trucks), Distance = "100 m")]
    public partial PairRule<long, long> OnRoute { get; }
}

[Topology(Space.Geographic)]
internal sealed partial class TrackedFleetTopology
{
    [Layer]
    public partial PolygonLayer<long, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<long, Site> Sites { get; }

    [Layer]
    public partial LineLayer<long> Routes { get; }

    [Layer(Expire = "10 min", Tracked = true, Wait = "10 min")]
    public partial PointLayer<long, Truck> Trucks { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Margin = "20 m")]
    public partial PairRule<long, long> Held { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed < 10", For = "30 s")]
    public partial PairRule<long, long> Parked { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = "target.Speed > source.Limit")]
    public partial PairRule<long, long> Speeding { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Swept = true)]
    public partial PairRule<long, long> Crossed { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), SourceCount = "no")]
    public partial FeatureRule<long> Stray { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Trucks), TargetCount = "at least 50")]
    public partial FeatureRule<long> Crowded { get; }

    [Rule(nameof(Sites), Relation.WithinDistance, nameof(Trucks), Distance = "source.Radius m")]
    public partial PairRule<long, long> AtSite { get; }

    [Rule(nameof(Routes), Relation.WithinDistance, nameof(Trucks), Distance = "100 m")]
    public partial PairRule<long, long> OnRoute { get; }
}
