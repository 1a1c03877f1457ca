using NetTopologySuite.Geometries;
using TopologyDsl.Features;

namespace TopologyDsl;

/// <summary>A layer of polygons with a floor and a ceiling, which are part of their boundary.</summary>
public class VolumeLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : Layer<TKey, TFields>(engine, name, ShapeKind.Volume, options)
    where TKey : notnull
{
    /// <summary>Adds or replaces a volume.</summary>
    /// <exception cref="InvalidFeatureException">
    /// The footprint is not a polygon, a number is bad, or the floor is above the ceiling.
    /// </exception>
    public FeatureHandle Set(TKey key, Geometry footprint, double floor, double ceiling, in TFields fields, DateTimeOffset? time = null) =>
        Put(
            new(key, footprint, fields)
            {
                Floor = floor,
                Ceiling = ceiling,
                Time = time,
            }
        );

    /// <summary>Adds a volume, or reshapes one and keeps its fields.</summary>
    /// <exception cref="InvalidFeatureException">
    /// The footprint is not a polygon, a number is bad, or the floor is above the ceiling.
    /// </exception>
    public FeatureHandle Set(TKey key, Geometry footprint, double floor, double ceiling) =>
        Put(new(key, footprint, default!) { Floor = floor, Ceiling = ceiling }, UpdateParts.Shape);
}

/// <summary>A <see cref="VolumeLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class VolumeLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : VolumeLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull;
