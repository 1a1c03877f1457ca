namespace TopologyDsl;

/// <summary>A layer of lines and multi-lines.</summary>
public class LineLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : ShapeLayer<TKey, TFields>(engine, name, ShapeKind.Line, options)
    where TKey : notnull;

/// <summary>A <see cref="LineLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class LineLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : LineLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
