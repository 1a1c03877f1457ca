namespace TopologyDsl;

/// <summary>A layer of multi-points.</summary>
public class MultiPointLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : ShapeLayer<TKey, TFields>(engine, name, ShapeKind.MultiPoint, options)
    where TKey : notnull;

/// <summary>A <see cref="MultiPointLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class MultiPointLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : MultiPointLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
