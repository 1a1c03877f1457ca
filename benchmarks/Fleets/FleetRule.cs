namespace TopologyDsl.Benchmarks;

/// <summary>One of the fleet rules as plain data. Trucks are always its target.</summary>
internal sealed record FleetRule(string Name, string Layer = "Zones")
{
    public const int Crowd = 50;

    public static FleetRule[] All { get; } =
    [
        new("Inside"),
        new("Speeding") { Where = (zone, truck) => truck.Speed > zone.Limit },
        new("Dwelling") { For = TimeSpan.FromSeconds(30), Linger = TimeSpan.FromSeconds(15) },
        new("Held") { Margin = 20 },
        new("Crossed") { Swept = true },
        new("Parked") { Where = (_, truck) => truck.Speed < 10, For = TimeSpan.FromSeconds(30) },
        new("Stray") { SourceCount = Quantifier.No },
        new("Crowded") { TargetCount = Quantifier.AtLeast(Crowd) },
        new("AtSite", "Sites"),
        new("OnRoute", "Routes") { Meters = 100 },
        new("ByZone") { Meters = 1000 },
    ];

    public Func<Zone, Truck, bool>? Where { get; init; }

    public double? Meters { get; init; }

    public double? Margin { get; init; }

    public bool Swept { get; init; }

    public TimeSpan? For { get; init; }

    public TimeSpan? Linger { get; init; }

    public Quantifier? SourceCount { get; init; }

    public Quantifier? TargetCount { get; init; }

    public bool IsCounted => (SourceCount ?? TargetCount) is not null;

    public static int NumberOf(string name) => Array.FindIndex(All, rule => rule.Name == name);

    public RuleDefinition Between(Layer source, Layer trucks)
    {
        var distance = Meters is { } meters ? Distance.Meters(meters) : null;
        if (Layer == "Sites")
            distance = Distance.FromSource((Site site) => site.Radius, LengthUnit.Meters);

        return new(source, distance is null ? Relation.Contains : Relation.WithinDistance, trucks)
        {
            Name = Name,
            Distance = distance,
            Where = Where is null ? null : RuleFilter.OnPair(Where),
            Margin = Margin is { } margin ? Distance.Meters(margin) : null,
            Swept = Swept,
            For = For,
            Linger = Linger,
            SourceCount = SourceCount,
            TargetCount = TargetCount,
        };
    }
}
