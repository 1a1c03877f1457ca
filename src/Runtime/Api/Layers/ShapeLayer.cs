using NetTopologySuite.Geometries;
using TopologyDsl.Features;

namespace TopologyDsl;

/// <summary>
/// What layers of lines, polygons, multi-points and mixed geometry share. They take geometry from any factory or coordinate
/// sequence and work on a copy; after changing one in place, set it again or call <see cref="TopologyEngine.InvalidateLayer"/>.
/// </summary>
public abstract class ShapeLayer<TKey, TFields> : Layer<TKey, TFields>
    where TKey : notnull
{
    private protected ShapeLayer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
        : base(engine, name, shape, options) { }

    /// <summary>Adds or replaces a feature.</summary>
    /// <exception cref="InvalidFeatureException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry geometry, in TFields fields, DateTimeOffset? time = null) =>
        Put(new(key, geometry, fields) { Time = time });

    /// <summary>Adds a feature, or reshapes one and keeps its fields.</summary>
    /// <exception cref="InvalidFeatureException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry geometry) => Put(new(key, geometry, default!), UpdateParts.Shape);
}
