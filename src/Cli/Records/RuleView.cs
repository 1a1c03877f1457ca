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

/// <summary>A generated rule, for code that cannot name its key types.</summary>
internal abstract class RuleView(RuleInfo info, LayerView source, LayerView? target)
{
    public RuleInfo Info => info;

    /// <summary>How many of its results have been written.</summary>
    public long Written { get; set; }

    public bool JudgesEachFix { get; } = info.Planned.TrackUse.IsPerFix;

    public static RuleView Of(TopologyEngine engine, RuleInfo info, IReadOnlyDictionary<string, LayerView> layers)
    {
        var rule = engine
            .GetType()
            .GetProperties()
            .Where(property => property.PropertyType.IsSubclassOf(typeof(Rule)))
            .Select(property => (Rule)property.GetValue(engine)!)
            .Single(rule => rule.Id == info.Id);
        var keys = rule.GetType().GenericTypeArguments;
        var view = (keys.Length == 2 ? typeof(PairRuleView<,>) : typeof(FeatureRuleView<>)).MakeGenericType(keys);
        return (RuleView)
            Activator.CreateInstance(
                view,
                rule,
                info,
                layers[(info.Subject ?? info.Source).Name],
                keys.Length == 2 ? layers[info.Target!.Name] : null
            )!;
    }

    public abstract void Listen(Action<Result> onTransition, bool withDetails);

    public abstract IEnumerable<Result> Violations();

    /// <summary>The ids are as the user typed them.</summary>
    public abstract Explanation Why(string[] ids);

    public abstract Violation? Describe(object sourceKey, object? targetKey);

    public Geometry? PlaceOf(object sourceKey, object? targetKey) =>
        new[] { targetKey is null ? null : target!.GeometryOf(targetKey), source.GeometryOf(sourceKey) }
            .Where(shape => shape is { IsEmpty: false })
            .MinBy(shape => shape!.EnvelopeInternal.Diameter);

    /// <summary>Adds the details of the transition that is being raised, if the rule keeps any.</summary>
    protected Result Complete(Result result, Rule rule, bool withDetails)
    {
        if (!rule.KeepsDetails)
            return result;

        var details = rule.CurrentDetails;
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

    protected static TKey KeyFrom<TKey>(string id)
    {
        object? key = typeof(TKey) switch
        {
            var type when type == typeof(long) => long.TryParse(id, out long number) ? number : null,
            var type when type == typeof(Guid) => Guid.TryParse(id, out var guid) ? guid : null,
            _ => id,
        };
        return key is TKey typed ? typed : throw new UserException($"'{id}' is not an id of that layer's key type.");
    }

    private static JsonObject FieldsOf(LayerView layer, TransitionDetails details, bool isSource) =>
        new(layer.Fields.Zip(layer.ValuesAt(details, isSource), (field, value) => KeyValuePair.Create(field.Name, ToJson(value))));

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

internal sealed class PairRuleView<TSource, TTarget>(PairRule<TSource, TTarget> rule, RuleInfo info, LayerView source, LayerView target)
    : RuleView(info, source, target)
    where TSource : notnull
    where TTarget : notnull
{
    public override void Listen(Action<Result> onTransition, bool withDetails)
    {
        rule.KeepsDetails = withDetails || JudgesEachFix;
        rule.Entered += Forward;
        rule.Exited += Forward;

        void Forward(Transition<TSource, TTarget> change) =>
            onTransition(
                Complete(
                    new(this, change.Source, change.Target)
                    {
                        Kind = change.Kind,
                        Reason = change.Reason,
                        Time = change.Time,
                    },
                    rule,
                    withDetails
                )
            );
    }

    public override IEnumerable<Result> Violations() => rule.GetMatches().Select(pair => new Result(this, pair.Source, pair.Target));

    public override Explanation Why(string[] ids) =>
        ids is [var first, var second]
            ? rule.Why(KeyFrom<TSource>(first), KeyFrom<TTarget>(second))
            : throw new UserException($"'{Info.Name}' matches pairs. Give an id from '{Info.Source}' and then one from '{Info.Target}'.");

    public override Violation? Describe(object sourceKey, object? targetKey) => rule.GetViolation((TSource)sourceKey, (TTarget)targetKey!);
}

internal sealed class FeatureRuleView<TKey>(FeatureRule<TKey> rule, RuleInfo info, LayerView subject, LayerView? target)
    : RuleView(info, subject, target)
    where TKey : notnull
{
    public override void Listen(Action<Result> onTransition, bool withDetails)
    {
        rule.KeepsDetails = withDetails || JudgesEachFix;
        rule.Entered += Forward;
        rule.Exited += Forward;

        void Forward(Transition<TKey> change) =>
            onTransition(
                Complete(
                    new(this, change.Source, null)
                    {
                        Kind = change.Kind,
                        Reason = change.Reason,
                        Time = change.Time,
                    },
                    rule,
                    withDetails
                )
            );
    }

    public override IEnumerable<Result> Violations() => rule.GetMatches().Select(key => new Result(this, key, null));

    public override Explanation Why(string[] ids) =>
        ids is [var only] ? rule.Why(KeyFrom<TKey>(only)) : throw new UserException($"'{Info.Name}' matches single features. Give one id.");

    public override Violation? Describe(object sourceKey, object? targetKey) => rule.GetViolation((TKey)sourceKey);
}
