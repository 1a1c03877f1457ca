using TopologyDsl.Features;

namespace TopologyDsl;

/// <summary>
/// The <c>where</c> of a rule added at run time. It is called again only when a feature changes, so it should depend on
/// nothing but its arguments.
/// </summary>
public sealed class RuleFilter
{
    private RuleFilter(Type? sourceFields, Type? targetFields, Func<Layer, Layer?, Func<int, int, bool>> bind) =>
        (SourceFields, TargetFields, Bind) = (sourceFields, targetFields, bind);

    internal Type? SourceFields { get; }

    internal Type? TargetFields { get; }

    /// <summary>Given the two layers, gives the test on a pair of slots.</summary>
    internal Func<Layer, Layer?, Func<int, int, bool>> Bind { get; }

    /// <summary>A test on the fields of both features.</summary>
    public static RuleFilter OnPair<TSourceFields, TTargetFields>(Func<TSourceFields, TTargetFields, bool> test)
    {
        ArgumentNullException.ThrowIfNull(test);
        return new(typeof(TSourceFields), typeof(TTargetFields), (sources, targets) =>
            (source, target) => test(Read<TSourceFields>(sources, source), Read<TTargetFields>(targets!, target))
        );
    }

    /// <summary>A test on the ids and the fields of both features.</summary>
    public static RuleFilter OnFeatures<TSourceKey, TSourceFields, TTargetKey, TTargetFields>(
        Func<TSourceKey, TSourceFields, TTargetKey, TTargetFields, bool> test
    )
        where TSourceKey : notnull
        where TTargetKey : notnull
    {
        ArgumentNullException.ThrowIfNull(test);
        return new(typeof(TSourceFields), typeof(TTargetFields), (sources, targets) =>
        {
            var left = TypedStoreOf<TSourceKey, TSourceFields>(sources);
            var right = TypedStoreOf<TTargetKey, TTargetFields>(targets!);
            return (source, target) => test(left.KeyColumn[source], left.Fields[source], right.KeyColumn[target], right.Fields[target]);
        });
    }

    /// <summary>A test on the fields of the left feature, or of the only one.</summary>
    public static RuleFilter OnSource<TFields>(Func<TFields, bool> test)
    {
        ArgumentNullException.ThrowIfNull(test);
        return new(typeof(TFields), null, (sources, _) => (source, _) => test(Read<TFields>(sources, source)));
    }

    /// <summary>A test on the fields of the right feature.</summary>
    public static RuleFilter OnTarget<TFields>(Func<TFields, bool> test)
    {
        ArgumentNullException.ThrowIfNull(test);
        return new(null, typeof(TFields), (_, targets) => (_, target) => test(Read<TFields>(targets!, target)));
    }

    private static TFields Read<TFields>(Layer layer, int slot) => ((FieldColumn<TFields>)layer.Store.FieldColumn)[slot];

    private static TypedStore<TKey, TFields> TypedStoreOf<TKey, TFields>(Layer layer)
        where TKey : notnull =>
        layer.Store as TypedStore<TKey, TFields>
        ?? throw new ArgumentException($"The filter takes ids of type {typeof(TKey).Name}, which layer '{layer.Name}' does not have.");
}
