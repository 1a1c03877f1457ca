namespace TopologyDsl;

/// <summary>The options of a layer that is made at run time.</summary>
public sealed record LayerOptions
{
    /// <summary>Refuse topologically invalid polygons instead of repairing them.</summary>
    public bool Strict { get; init; }
}
