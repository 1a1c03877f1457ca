namespace TopologyDsl;

/// <summary>A layer of lines and multi-lines with a Z value at every vertex.</summary>
public class Line3DLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : ShapeLayer<TKey, TFields>(engine, name, ShapeKind.Line3D, options)
    where TKey : notnull;

/// <summary>A <see cref="Line3DLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class Line3DLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : Line3DLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
