namespace TopologyDsl.Tests.Released;

public readonly record struct Van(double Speed, string? Driver);

/// <summary>The topology of attributes.snapshot.</summary>
[Topology(Space.PlanarFeet)]
public partial class Depot
{
    [Layer]
    public partial PolygonLayer<string> Yards { get; }

    [Layer]
    public partial PointLayer<int, Van> Vans { get; }

    [Rule(nameof(Yards), Relation.Contains, nameof(Vans), Where = "target.Speed < 10", For = "30 s")]
    public partial PairRule<string, int> Waiting { get; }
}
