using NetTopologySuite.Geometries;

namespace TopologyDsl;

/// <summary>Everything that a layer knows about one feature.</summary>
/// <param name="Key">The feature's id, unique in its layer.</param>
/// <param name="Geometry">Its shape; for a volume, the footprint.</param>
/// <param name="Fields">The values that filters read.</param>
public readonly record struct Feature<TKey, TFields>(TKey Key, Geometry Geometry, TFields Fields)
    where TKey : notnull
{
    /// <summary>A volume's lowest height. Other layers ignore it.</summary>
    public double? Floor { get; init; }

    /// <summary>A volume's highest height. Other layers ignore it.</summary>
    public double? Ceiling { get; init; }

    /// <summary>The event time of the update. One that is older than the feature's last is ignored and counted.</summary>
    public DateTimeOffset? Time { get; init; }
}

/// <summary>The fields of a layer that has none.</summary>
public readonly record struct NoFields;
