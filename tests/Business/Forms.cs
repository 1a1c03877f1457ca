namespace TopologyDsl.Tests.Business;

internal readonly record struct Zone(
    string[]? Assigned,
    string[]? Groups,
    DateTimeOffset? Opens,
    DateTimeOffset? Closes,
    string? Hours,
    double? Priority
);

internal readonly record struct Car(double Speed, IReadOnlyList<string>? Groups);

/// <summary>The rules of Compiled.topo, as attributes.</summary>
[Topology(Space.PlanarMeters)]
internal sealed partial class Attributed
{
    [Param("50")]
    public partial double SpeedLimit { get; set; }

    [Param("20")]
    public partial double Reach { get; set; }

    [Layer(Expire = "30 d")]
    public partial PolygonLayer<string, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<string> Depots { get; }

    [Layer(Expire = "10 d")]
    public partial PointLayer<string, Car> Cars { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars))]
    public partial PairRule<string, string> Inside { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), Where = "Cars.Speed > SpeedLimit")]
    public partial PairRule<string, string> Limit { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), Where = "Cars.id in Zones.Assigned")]
    public partial PairRule<string, string> Assigned { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), Where = "shares(Zones.Groups, Cars.Groups)")]
    public partial PairRule<string, string> Grouped { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), During = "Mo-Fr 07:00-09:00", TimeZone = "Europe/Amsterdam")]
    public partial PairRule<string, string> Morning { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), During = "Fr 22:00-06:00")]
    public partial PairRule<string, string> Night { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), During = "Zones.Opens to Zones.Closes")]
    public partial PairRule<string, string> Valid { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), Pick = "Zones by lowest area(Zones)")]
    public partial PairRule<string, string> Smallest { get; }

    [Rule(nameof(Depots), Relation.WithinDistance, nameof(Cars), Distance = "500 m", Pick = "source by lowest distance(source, target)")]
    public partial PairRule<string, string> Nearest { get; }

    [Rule(nameof(Cars), Where = "Speed < 1 and not Cars in Inside", For = "60 s")]
    public partial FeatureRule<string> Idle { get; }

    [Rule(
        nameof(Zones),
        Relation.Contains,
        nameof(Cars),
        During = "Zones.Hours",
        Pick = "Zones by highest Priority",
        For = "7 min",
        Linger = "11 min"
    )]
    public partial PairRule<string, string> Open { get; }

    [Rule(nameof(Cars), Where = "Cars not in Open", For = "3 min")]
    public partial FeatureRule<string> Away { get; }

    [Rule(
        nameof(Zones),
        Relation.Contains,
        nameof(Cars),
        TargetCount = "at least 2",
        Where = "not Cars in Away",
        During = "00:00-03:00,04:00-20:00"
    )]
    public partial FeatureRule<string> Crowded { get; }

    [Rule(nameof(Zones), Relation.Contains, nameof(Cars), SourceCount = "no", During = "Zones.Hours")]
    public partial FeatureRule<string> Stray { get; }

    [Rule(nameof(Cars), Relation.WithinDistance, nameof(Cars), Distance = "30 m", Where = "source in Open and source.Speed > target.Speed")]
    public partial PairRule<string, string> Meeting { get; }

    [Rule(nameof(Cars), Relation.WithinDistance, nameof(Depots), Distance = "Reach m")]
    public partial PairRule<string, string> Reached { get; }
}

/// <summary>The same again, added at run time.</summary>
[Topology(Space.PlanarMeters)]
internal sealed partial class Added
{
    public Added()
    {
        var limit = new Parameter<double>(this, "limit", 50);
        var reach = new Parameter<double>(this, "reach", 20);
        var contains = new RuleDefinition(Zones, Relation.Contains, Cars);
        var hours = During.Hours(RuleValue.OfSource((Zone zone) => zone.Hours));
        var inside = GetPairRule<string, string>(Add("Inside", contains));
        Add("Limit", contains with { Where = RuleFilter.OnTarget((Car car) => car.Speed > limit.Value) });
        Add(
            "Assigned",
            contains with
            {
                Where = RuleFilter.OnFeatures((string _, Zone zone, string id, Car _) => zone.Assigned?.Contains(id) == true),
            }
        );
        Add(
            "Grouped",
            contains with
            {
                Where = RuleFilter.OnPair((Zone zone, Car car) => (zone.Groups ?? []).Intersect(car.Groups ?? []).Any()),
            }
        );
        Add("Morning", contains with { During = During.Hours("Mo-Fr 07:00-09:00", "Europe/Amsterdam") });
        Add("Night", contains with { During = During.Hours("Fr 22:00-06:00") });
        Add(
            "Valid",
            contains with
            {
                During = During.Between(RuleValue.OfSource((Zone zone) => zone.Opens), RuleValue.OfSource((Zone zone) => zone.Closes)),
            }
        );
        Add("Smallest", contains with { Pick = Pick.SourceByLowest(RuleValue.SourceArea) });
        Add(
            "Nearest",
            new(Depots, Relation.WithinDistance, Cars) { Distance = Distance.Meters(500), Pick = Pick.SourceByLowest(RuleValue.Distance) }
        );
        Add(
            "Idle",
            new(Cars)
            {
                Where = RuleFilter.OnSource((Car car) => car.Speed < 1),
                Memberships = [Membership.SourceNotIn(inside)],
                For = TimeSpan.FromMinutes(1),
            }
        );
        var open = GetPairRule<string, string>(
            Add(
                "Open",
                contains with
                {
                    During = hours,
                    Pick = Pick.SourceByHighest(RuleValue.OfSource((Zone zone) => zone.Priority ?? double.NaN)),
                    For = TimeSpan.FromMinutes(7),
                    Linger = TimeSpan.FromMinutes(11),
                }
            )
        );
        var away = GetFeatureRule<string>(
            Add("Away", new(Cars) { Memberships = [Membership.SourceNotIn(open)], For = TimeSpan.FromMinutes(3) })
        );
        Add(
            "Crowded",
            contains with
            {
                TargetCount = Quantifier.AtLeast(2),
                Memberships = [Membership.TargetNotIn(away)],
                During = During.Hours("00:00-03:00,04:00-20:00"),
            }
        );
        Add("Stray", contains with { SourceCount = Quantifier.No, During = hours });
        Add(
            "Meeting",
            new(Cars, Relation.WithinDistance, Cars)
            {
                Distance = Distance.Meters(30),
                Where = RuleFilter.OnPair((Car a, Car b) => a.Speed > b.Speed),
                Memberships = [Membership.SourceIn(open)],
            }
        );
        Add(
            "Reached",
            new(Cars, Relation.WithinDistance, Depots)
            {
                Distance = Distance.FromTarget<NoFields>(_ => reach.Value, LengthUnit.Meters),
                Parameters = [reach],
            }
        );

        RuleId Add(string name, RuleDefinition rule) => AddRule(rule with { Name = name });
    }

    [Layer(Expire = "30 d")]
    public partial PolygonLayer<string, Zone> Zones { get; }

    [Layer]
    public partial PointLayer<string> Depots { get; }

    [Layer(Expire = "10 d")]
    public partial PointLayer<string, Car> Cars { get; }
}
