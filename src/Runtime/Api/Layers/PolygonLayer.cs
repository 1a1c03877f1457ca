namespace TopologyDsl;

/// <summary>A layer of polygons and multi-polygons. Invalid ones are repaired, unless the layer is strict.</summary>
public class PolygonLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : ShapeLayer<TKey, TFields>(engine, name, ShapeKind.Polygon, options)
    where TKey : notnull;

/// <summary>A <see cref="PolygonLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class PolygonLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : PolygonLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
