using System.Globalization;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests;

/// <summary>A transition with its keys as text. A rule on single features has a null target.</summary>
internal sealed record Seen(
    string Rule,
    TransitionKind Kind,
    string Source,
    string? Target,
    ExitReason Reason = ExitReason.None,
    DateTimeOffset? Time = null
)
{
    public override string ToString() => $"{Rule} {Kind} {Source} {Target} {(Reason == ExitReason.None ? "" : Reason)}".Trim();
}

/// <summary>Works any engine by layer and rule names, through its public API, for tests that compile their rules as they run.</summary>
internal sealed class Driven : IDisposable
{
    private readonly List<Seen> _seen = [];
    private readonly Dictionary<string, Func<IEnumerable<(string, string?)>>> _matches = [];
    private readonly Dictionary<string, Func<IEnumerable<Violation>>> _violations = [];

    public Driven(TopologyEngine engine)
    {
        Engine = engine;
        foreach (var rule in engine.GetRules())
            Watch(rule.Id);
    }

    public TopologyEngine Engine { get; }

    public Layer this[string name] => Engine.GetLayers().Single(layer => layer.Name == name);

    public void Watch(RuleId id)
    {
        var rule = Engine.GetRule(id)!;
        try
        {
            WatchPairs(rule, (dynamic)rule.Source, (dynamic)(rule.Target ?? rule.Source));
        }
        catch (ArgumentException)
        {
            WatchFeatures(rule, (dynamic)rule.SubjectLayer!);
        }
    }

    /// <summary>What is left out keeps its value. Fields are matched to the constructor of their type by name.</summary>
    public void Set(
        string layer,
        object key,
        Geometry? geometry,
        IReadOnlyDictionary<string, object?>? fields = null,
        double? floor = null,
        double? ceiling = null,
        DateTimeOffset? time = null
    ) => SetTyped((dynamic)this[layer], key, geometry, fields ?? new Dictionary<string, object?>(), floor, ceiling, time);

    /// <summary>Moves points with integer keys in one call.</summary>
    public void Move(string layer, long[] keys, double[] x, double[] y, DateTimeOffset? time = null) =>
        MoveTyped((dynamic)this[layer], keys, x, y, time);

    /// <summary>Takes over the state of another engine through a snapshot.</summary>
    public Driven LoadedFrom(Driven other)
    {
        using var snapshot = new MemoryStream();
        other.Engine.Save(snapshot);
        snapshot.Position = 0;
        Assert.Empty(Engine.Load(snapshot).Losses);
        return this;
    }

    public void Remove(string layer, object key) => RemoveTyped((dynamic)this[layer], key);

    public List<Seen> Evaluate(EvaluationOptions options = default)
    {
        _seen.Clear();
        Engine.Evaluate(options);
        return [.. _seen];
    }

    public IEnumerable<(string Source, string? Target)> Matches(string rule) => _matches[rule]();

    public Violation[] Violations(string rule) => [.. _violations[rule]()];

    public void Dispose() => Engine.Dispose();

    private static TKey KeyFrom<TKey>(object key) =>
        (TKey)(
            typeof(TKey) == typeof(Guid) ? Guid.Parse(key.ToString()!) : Convert.ChangeType(key, typeof(TKey), CultureInfo.InvariantCulture)
        );

    private static void MoveTyped<TFields>(PointLayer<long, TFields> layer, long[] keys, double[] x, double[] y, DateTimeOffset? time) =>
        layer.Move(keys, x, y, time is { } at ? [.. keys.Select(_ => at)] : []);

    private static void RemoveTyped<TKey>(Layer<TKey> layer, object key)
        where TKey : notnull => layer.Remove(KeyFrom<TKey>(key));

    private static void SetTyped<TKey, TFields>(
        Layer<TKey, TFields> layer,
        object id,
        Geometry? geometry,
        IReadOnlyDictionary<string, object?> values,
        double? floor,
        double? ceiling,
        DateTimeOffset? time
    )
        where TKey : notnull
    {
        var key = KeyFrom<TKey>(id);
        var old = layer.Contains(key) ? layer.Get(key) : default;
        var fields = old.Fields;
        if (values.Count > 0)
        {
            var constructor = typeof(TFields).GetConstructors().MaxBy(each => each.GetParameters().Length)!;
            fields = (TFields)
                constructor.Invoke([
                    .. constructor
                        .GetParameters()
                        .Select(parameter =>
                            values.FirstOrDefault(value => value.Key.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)) switch
                            {
                                { Key: null } => typeof(TFields).GetProperty(parameter.Name!)!.GetValue(old.Fields),
                                { Value: null } => null,
                                var value => Convert.ChangeType(
                                    value.Value,
                                    Nullable.GetUnderlyingType(parameter.ParameterType) ?? parameter.ParameterType,
                                    CultureInfo.InvariantCulture
                                ),
                            }
                        ),
                ]);
        }

        // As in the tool, fields for a feature that is not there make one that is nowhere.
        if (!layer.Contains(key) && layer.PendingFixes == 0)
            geometry ??= Point.Empty;
        if (geometry is null)
        {
            layer.SetFields(key, fields, time);
        }
        else if (
            geometry is Point { IsEmpty: false } point
            && layer is PointLayer<TKey, TFields> points
            && values.Count == 0
            && points.Contains(key)
        )
        {
            points.Move(key, point.X, point.Y, time);
        }
        else
        {
            layer.SetRange([
                new(key, geometry, fields)
                {
                    Floor = floor ?? old.Floor,
                    Ceiling = ceiling ?? old.Ceiling,
                    Time = time,
                },
            ]);
        }
    }

    private void WatchPairs<TSource, TTarget>(RuleInfo info, Layer<TSource> source, Layer<TTarget> target)
        where TSource : notnull
        where TTarget : notnull
    {
        var rule = Engine.GetPairRule<TSource, TTarget>(info.Id);
        rule.Entered += Record;
        rule.Exited += Record;
        _matches[info.Name] = () => rule.GetMatches().Select(pair => ($"{pair.Source}", (string?)$"{pair.Target}"));
        _violations[info.Name] = () => rule.GetMatches().Select(pair => rule.GetViolation(pair.Source, pair.Target)!);

        void Record(Transition<TSource, TTarget> change) =>
            _seen.Add(new(info.Name, change.Kind, $"{change.Source}", $"{change.Target}", change.Reason, change.Time));
    }

    private void WatchFeatures<TKey>(RuleInfo info, Layer<TKey> layer)
        where TKey : notnull
    {
        var rule = Engine.GetFeatureRule<TKey>(info.Id);
        rule.Entered += Record;
        rule.Exited += Record;
        _matches[info.Name] = () => rule.GetMatches().Select(key => ($"{key}", (string?)null));
        _violations[info.Name] = () => rule.GetMatches().Select(key => rule.GetViolation(key)!);

        void Record(Transition<TKey> change) =>
            _seen.Add(new(info.Name, change.Kind, $"{change.Source}", null, change.Reason, change.Time));
    }
}
