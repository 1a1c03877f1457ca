using NetTopologySuite.Geometries;

namespace TopologyDsl.Hosting;

/// <summary>An edit of one feature. Whatever it leaves out keeps its value.</summary>
/// <param name="Layer">The layer's name.</param>
/// <param name="Id">The feature's id, as text whatever the layer's keys are.</param>
public sealed record FeatureEdit(string Layer, string Id)
{
    /// <summary>Its new shape. Do not change the object afterwards.</summary>
    public Geometry? Geometry { get; init; }

    /// <summary>A volume's lowest height.</summary>
    public double? Floor { get; init; }

    /// <summary>A volume's highest height.</summary>
    public double? Ceiling { get; init; }

    /// <summary>By name, values of the fields' <see cref="FieldType"/>.</summary>
    public IReadOnlyDictionary<string, object?>? Fields { get; init; }

    /// <summary>The edit's own time.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>Whether it removes the feature.</summary>
    public bool IsRemoval { get; init; }
}

/// <summary>Edits that go in whole or not at all, and are evaluated once.</summary>
/// <param name="Edits">The edits, in order.</param>
public sealed record EditBatch(IReadOnlyList<FeatureEdit> Edits)
{
    /// <summary>The time of the evaluation, on the <see cref="ServerClock.Feed"/> clock.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>Of batches with one key, only the first is applied.</summary>
    public string? IdempotencyKey { get; init; }

    /// <summary>What the batch was made from. A known key that comes with other bytes is refused.</summary>
    public ReadOnlyMemory<byte> Request { get; init; }
}
