using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A transition or a violation, as the writers take it. A rule on single features has no target.</summary>
internal sealed record Result(RuleView Rule, object Source, object? Target)
{
    /// <summary>Null for a violation found by <c>check</c>.</summary>
    public TransitionKind? Kind { get; init; }

    public ExitReason Reason { get; init; }

    public DateTimeOffset? Time { get; init; }

    /// <summary>Null unless <c>--details</c> is given.</summary>
    public ResultDetails? Details { get; init; }

    /// <summary>Where a tracked point was at the time, which may not be where it is now.</summary>
    public Point? PointThen { get; init; }

    /// <summary>Set for whatever violates a <c>forbid</c> rule now.</summary>
    public Violation? Violation => Rule.Info.IsForbidden && Kind != TransitionKind.Exit ? field ??= Rule.Describe(Source, Target) : null;

    /// <summary>Where it happened: the fault, or else the smaller of the two features.</summary>
    public Geometry? Place => PointThen ?? Violation?.Geometry ?? Rule.PlaceOf(Source, Target);
}

/// <summary>What <c>--details</c> adds to a transition. Whatever it does not have is null.</summary>
internal sealed record ResultDetails(JsonObject? SourceFields, JsonObject? TargetFields, JsonArray? Position, double? Duration);

/// <summary>A generated rule, whose transitions and violations it gives as results.</summary>
internal sealed class RuleView(UntypedRule rule, RuleInfo info, LayerView source, LayerView? target)
{
    public RuleInfo Info => info;

    /// <summary>How many of its results have been written.</summary>
    public long Written { get; set; }

    public bool JudgesEachFix { get; } = info.Planned.TrackUse.IsPerFix;

    public static RuleView Of(TopologyEngine engine, RuleInfo info, IReadOnlyDictionary<string, LayerView> layers) =>
        new(
            engine.Find(info.Id).Untyped(),
            info,
            layers[(info.Subject ?? info.Source).Name],
            info.SubjectLayer is null ? layers[info.Target!.Name] : null
        );

    public void Listen(Action<Result> onTransition, bool withDetails)
    {
        rule.Rule.KeepsDetails = withDetails || JudgesEachFix;
        rule.Listen(change =>
        {
            var result = new Result(this, change.Match.Source, change.Match.Target)
            {
                Kind = change.Kind,
                Reason = change.Reason,
                Time = change.Time,
            };
            onTransition(Complete(result, withDetails));
        });
    }

    public IEnumerable<Result> Violations() => rule.Matches().Select(match => new Result(this, match.Source, match.Target));

    /// <summary>The ids are as the user typed them.</summary>
    public Explanation Why(string[] ids) =>
        (ids, target) switch
        {
            ([var only], null) => rule.Why(new(KeyFrom(only, info.SubjectLayer!.Untyped().KeyType), null)),
            (_, null) => throw new UserException($"'{Info.Name}' matches single features. Give one id."),
            ([var first, var second], _) => rule.Why(new(KeyFrom(first, source.KeyType), KeyFrom(second, target.KeyType))),
            _ => throw new UserException(
                $"'{Info.Name}' matches pairs. Give an id from '{Info.Source}' and then one from '{Info.Target}'."
            ),
        };

    public Violation? Describe(object sourceKey, object? targetKey) => rule.Describe(new(sourceKey, targetKey));

    public Geometry? PlaceOf(object sourceKey, object? targetKey) =>
        new[] { targetKey is null ? null : target!.GeometryOf(targetKey), source.GeometryOf(sourceKey) }
            .Where(shape => shape is { IsEmpty: false })
            .MinBy(shape => shape!.EnvelopeInternal.Diameter);

    /// <summary>Adds the details of the transition that is being raised, if the rule keeps any.</summary>
    private Result Complete(Result result, bool withDetails)
    {
        if (!rule.Rule.KeepsDetails)
            return result;

        var details = rule.Rule.CurrentDetails;
        var point = details.Position is var (x, y, _) ? new Point(x, y) : null;
        result = result with { PointThen = JudgesEachFix ? point : null };
        if (!withDetails)
            return result;

        // Gaps and nodes are no features of a layer, and have no fields.
        bool hasSource = info.Subject is not null || target is not null;
        return result with
        {
            Details = new(
                hasSource ? FieldsOf(source, details, isSource: true) : null,
                target is null ? null : FieldsOf(target, details, isSource: false),
                point is null ? null : new(point.X, point.Y),
                source.IsTracked || target?.IsTracked == true ? details.Duration?.TotalSeconds : null
            ),
        };
    }

    private static object KeyFrom(string id, Type type)
    {
        object? key = id;
        if (type == typeof(long))
            key = long.TryParse(id, out long number) ? number : null;
        else if (type == typeof(Guid))
            key = Guid.TryParse(id, out var guid) ? guid : null;
        return key ?? throw new UserException($"'{id}' is not an id of that layer's key type.");
    }

    private static JsonObject FieldsOf(LayerView layer, TransitionDetails details, bool isSource) =>
        new(layer.Fields.Zip(layer.Untyped.ValuesAt(details, isSource), (field, value) => KeyValuePair.Create(field.Name, ToJson(value))));

    private static JsonNode? ToJson(object? value) =>
        value switch
        {
            double number when double.IsFinite(number) => number,
            long whole => whole,
            bool truth => truth,
            string text => text,
            DateTimeOffset time => time.UtcDateTime,
            string[] texts => new JsonArray([.. texts.Select(ToJson)]),
            long[] integers => new JsonArray([.. integers.Select(integer => ToJson(integer))]),
            _ => null,
        };
}
