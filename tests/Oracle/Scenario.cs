using System.Text;

namespace TopologyDsl.Tests.Oracle;

/// <summary>The fields of every layer in a history: one for filters and one for distances.</summary>
public readonly record struct Data(long V, double? R);

internal sealed record LayerSpec(string Name, ShapeKind Shape, int? Expire = null, TrackSpec? Tracking = null)
{
    public string ToTopo() =>
        $"layer {Name}: {Shape} key integer {(Expire is null ? "" : $"expire {Expire} s")} {Tracking?.TopoOptions} "
        + $"{{ v: integer, r: number? }} {Tracking?.TopoScreens}\n";

    public string ToAttribute()
    {
        string?[] arguments = [Expire is null ? null : $"Expire = \"{Expire} s\"", Tracking?.Arguments];
        return $"[Layer({string.Join(", ", arguments.OfType<string>())})] public partial {Shape}Layer<long, Data> {Name} {{ get; }}";
    }
}

/// <summary>A tracked layer's options, in seconds and metres. It ignores the fixes whose <c>v</c> is negative.</summary>
internal sealed record TrackSpec(int Wait, int Reorder, int TopSpeed)
{
    public string TopoOptions => $"tracked wait {Wait} s {(Reorder > 0 ? $"reorder {Reorder} s" : "")}";

    public string TopoScreens => $"ignore when v < 0 ignore jumps over {TopSpeed} m/s";

    public string Arguments =>
        $"Tracked = true, Wait = \"{Wait} s\", IgnoreWhen = \"V < 0\", IgnoreJumpsOver = \"{TopSpeed} m/s\""
        + (Reorder > 0 ? $", Reorder = \"{Reorder} s\"" : "");

    public TrackingOptions Options =>
        new()
        {
            Wait = TimeSpan.FromSeconds(Wait),
            Reorder = TimeSpan.FromSeconds(Reorder),
            IgnoreJumpsOver = TopSpeed,
        };
}

internal sealed record CountSpec(bool OfSource, Quantifier Quantifier, int Least, int Most);

/// <summary>One rule, which can be written in each of the three forms.</summary>
internal sealed record RuleSpec(LayerSpec Source, Relation Relation, LayerSpec Target)
{
    public string Name { get; init; } = "";

    public string? Pattern { get; init; }

    public double? Length { get; init; }

    /// <summary>True for the source's own distance, false for the target's.</summary>
    public bool? LengthFromSource { get; init; }

    /// <summary>Adds the filter <c>a.v &lt; b.v</c>, which is not symmetric.</summary>
    public bool IsFiltered { get; init; }

    public CountSpec? Count { get; init; }

    public BoundaryRule? Boundary { get; init; }

    public bool? In3D { get; init; }

    /// <summary>In seconds; zero leaves the clause out.</summary>
    public int For { get; init; }

    public int Linger { get; init; }

    public double? Margin { get; init; }

    public bool IsSwept { get; init; }

    public int ForFixes { get; init; }

    public int LingerFixes { get; init; }

    /// <summary>The target's <c>r</c> is the accuracy of its fixes.</summary>
    public bool HasAccuracy { get; init; }

    public CrossingDirection Direction { get; init; }

    public string ToTopo()
    {
        string relation =
            Relation == Relation.WithinDistance ? $"within {LengthText("a.r", "b.r")} of"
            : Pattern is null ? $"{Relation}"
            : $"relates \"{Pattern}\"";
        return $"rule {Name}: {CountText(true)} {Source.Name} as a {relation} {CountText(false)} {Target.Name} as b"
            + (IsFiltered ? " where a.v < b.v" : "")
            + (Boundary is null ? "" : $" boundary {Boundary}")
            + (
                In3D is null ? ""
                : In3D.Value ? " in 3d"
                : " in 2d"
            )
            + (For > 0 ? $" for {For} s" : "")
            + (Linger > 0 ? $" linger {Linger * 1000} ms" : "")
            + (Margin is null ? "" : FormattableString.Invariant($" margin {Margin}"))
            + (ForFixes > 0 ? $" for {ForFixes} fixes" : "")
            + (LingerFixes > 0 ? $" linger {LingerFixes} fixes" : "")
            + (HasAccuracy ? " accuracy b.r m" : "")
            + (IsSwept ? " swept" : "")
            + (Direction == CrossingDirection.Any ? "" : $" {Direction}");
    }

    public string ToAttribute()
    {
        string?[] arguments =
        [
            $"nameof({Source.Name})",
            Pattern is null ? $"Relation.{Relation}" : $"\"{Pattern}\"",
            $"nameof({Target.Name})",
            Relation == Relation.WithinDistance ? $"Distance = \"{LengthText("source.R", "target.R")}\"" : null,
            IsFiltered ? "Where = nameof(Lower)" : null,
            Count is null ? null : $"{(Count.OfSource ? "Source" : "Target")}Count = \"{Count.Quantifier}\"",
            Boundary is null ? null : $"Boundary = BoundaryRule.{Boundary}",
            In3D is null ? null : $"In3D = {(In3D.Value ? "true" : "false")}",
            For > 0 ? $"For = \"{For} s\"" : null,
            Linger > 0 ? $"Linger = \"{Linger} s\"" : null,
            Margin is null ? null : FormattableString.Invariant($"Margin = \"{Margin}\""),
            IsSwept ? "Swept = true" : null,
            ForFixes > 0 ? $"For = \"{ForFixes} fixes\"" : null,
            LingerFixes > 0 ? $"Linger = \"{LingerFixes} fixes\"" : null,
            HasAccuracy ? "Accuracy = \"target.R m\"" : null,
            Direction == CrossingDirection.Any ? null : $"Direction = CrossingDirection.{Direction}",
        ];
        return $"[Rule({string.Join(", ", arguments.OfType<string>())})] public partial {(Count is null ? "PairRule<long, long>" : "FeatureRule<long>")} {Name} {{ get; }}";
    }

    public RuleDefinition ToDefinition(Driven engine) =>
        (
            Pattern is null
                ? new RuleDefinition(engine[Source.Name], Relation, engine[Target.Name])
                : new(engine[Source.Name], Pattern, engine[Target.Name])
        ) with
        {
            Name = Name,
            Distance = LengthFromSource switch
            {
                true => Distance.FromSource((Data data) => data.R, LengthUnit.None),
                false => Distance.FromTarget((Data data) => data.R, LengthUnit.None),
                null => Length is { } length ? Distance.Of(length) : null,
            },
            Where = IsFiltered ? RuleFilter.OnPair((Data a, Data b) => a.V < b.V) : null,
            SourceCount = Count is { OfSource: true } ? Count.Quantifier : null,
            TargetCount = Count is { OfSource: false } ? Count.Quantifier : null,
            Boundary = Boundary,
            In3D = In3D,
            For = For > 0 ? TimeSpan.FromSeconds(For) : null,
            Linger = Linger > 0 ? TimeSpan.FromSeconds(Linger) : null,
            Margin = Margin is { } margin ? Distance.Of(margin) : null,
            Swept = IsSwept,
            ForFixes = ForFixes > 0 ? ForFixes : null,
            LingerFixes = LingerFixes > 0 ? LingerFixes : null,
            Accuracy = HasAccuracy ? Distance.FromTarget((Data data) => data.R, LengthUnit.Meters) : null,
            Direction = Direction,
        };

    private string LengthText(string ofSource, string ofTarget) =>
        LengthFromSource is { } fromSource ? (fromSource ? ofSource : ofTarget) : FormattableString.Invariant($"{Length}");

    private string CountText(bool ofSource) => Count?.OfSource == ofSource ? Count.Quantifier.ToString() : "";
}

/// <summary>A set of layers and rules, compiled once as a <c>.topo</c> file and once as attributes.</summary>
internal sealed class Scenario
{
    private readonly Type _fromTopo,
        _fromAttributes;

    public Scenario(Space space, LayerSpec[] layers, IEnumerable<RuleSpec> rules)
    {
        (Space, Layers) = (space, layers);
        using var probe = StartEmpty();
        var byAcceptance = rules.Select((rule, i) => rule with { Name = $"R{i}" }).ToLookup(rule => IsAccepted(probe, rule));
        (Rules, Impossible) = ([.. byAcceptance[true]], [.. byAcceptance[false]]);

        string spaceText = space switch
        {
            Space.Geographic => "geographic",
            Space.PlanarMeters => "planar in m",
            _ => "planar",
        };
        var topo = new StringBuilder($"topology World space {spaceText}\n").AppendJoin("", layers.Select(layer => layer.ToTopo()));
        _fromTopo = Build.Topo(topo.AppendJoin("\n", Rules.Select(rule => rule.ToTopo())).ToString()).LoadTopology();
        _fromAttributes = Build
            .CSharp(
                $$"""
                using TopologyDsl;
                public readonly record struct Data(long V, double? R);
                [Topology(Space.{{space}})]
                public partial class World
                {
                    {{string.Join("\n", layers.Select(layer => layer.ToAttribute()))}}
                    {{string.Join("\n", Rules.Select(rule => rule.ToAttribute()))}}
                    static bool Lower(in Data a, in Data b) => a.V < b.V;
                }
                """
            )
            .LoadTopology();
    }

    public Space Space { get; }

    public LayerSpec[] Layers { get; }

    public RuleSpec[] Rules { get; }

    /// <summary>The rules that were refused because they can never match.</summary>
    public RuleSpec[] Impossible { get; }

    public Driven StartFromTopo() => new((TopologyEngine)Activator.CreateInstance(_fromTopo)!);

    public Driven StartFromAttributes() => new((TopologyEngine)Activator.CreateInstance(_fromAttributes)!);

    public Driven StartAtRunTime()
    {
        var driven = StartEmpty();
        foreach (var rule in Rules)
            driven.Watch(driven.Engine.AddRule(rule.ToDefinition(driven)));
        return driven;
    }

    private static bool IsAccepted(Driven probe, RuleSpec rule)
    {
        try
        {
            return probe.Engine.RemoveRule(probe.Engine.AddRule(rule.ToDefinition(probe)));
        }
        catch (InvalidRuleException refusal) when (refusal.DiagnosticId == "TOPO012")
        {
            return false;
        }
    }

    private Driven StartEmpty()
    {
        var engine = new TopologyEngine(Space);
        foreach (var layer in Layers)
        {
            var type = typeof(Layer).Assembly.GetType($"TopologyDsl.{layer.Shape}Layer`2")!.MakeGenericType(typeof(long), typeof(Data));
            var made =
                (Layer<long, Data>)
                    Activator.CreateInstance(
                        type,
                        engine,
                        layer.Name,
                        new LayerOptions
                        {
                            Expire = layer.Expire is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
                            Tracking = layer.Tracking?.Options,
                        }
                    )!;
            if (layer.Tracking is not null)
                ((PointLayer<long, Data>)made).IgnoreWhen = fix => fix.Fields.V < 0;
            made.FieldMap = new(
                [new("v", FieldType.Integer), new("r", FieldType.Number, IsOptional: true)],
                data => [data.V, data.R],
                values => new((long)values[0]!, (double?)values[1])
            );
        }

        return new(engine);
    }
}
