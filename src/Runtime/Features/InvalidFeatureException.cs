namespace TopologyDsl;

/// <summary>A layer refused a feature's geometry or fields. Nothing was changed, by this feature or by the rest of its batch.</summary>
public sealed class InvalidFeatureException : ArgumentException
{
    internal InvalidFeatureException(string layerName, object key, string reason)
        : base(FormattableString.Invariant($"Layer '{layerName}' refused feature '{key}': {reason}.")) =>
        (LayerName, Key, Reason) = (layerName, key, reason);

    /// <summary>The layer that refused it.</summary>
    public string LayerName { get; }

    /// <summary>The feature's id.</summary>
    public object Key { get; }

    /// <summary>The cause alone, without the layer or the id.</summary>
    public string Reason { get; }
}
