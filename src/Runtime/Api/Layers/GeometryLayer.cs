namespace TopologyDsl;

/// <summary>A layer of any geometry, collections too.</summary>
public class GeometryLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : ShapeLayer<TKey, TFields>(engine, name, ShapeKind.Geometry, options)
    where TKey : notnull;

/// <summary>A <see cref="GeometryLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class GeometryLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : GeometryLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
