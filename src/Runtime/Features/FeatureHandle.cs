namespace TopologyDsl;

/// <summary>
/// Names a feature without a key lookup, which makes it the fastest way to move points. It belongs to one layer and stops
/// working when the feature is removed, even if the same key is added again.
/// </summary>
public readonly record struct FeatureHandle
{
    // The slot plus one in the low half, so that the default handle names nothing; the generation in the high half.
    private readonly ulong _bits;

    internal FeatureHandle(int slot, uint generation) => _bits = ((ulong)generation << 32) | (uint)(slot + 1);

    internal int Slot => (int)_bits - 1;

    internal FeatureHandle Retired() => new(-1, (uint)(_bits >> 32));

    /// <summary>Undoes <see cref="Retired"/>.</summary>
    internal FeatureHandle For(int slot) => new(slot, (uint)(_bits >> 32));

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"slot {Slot}, generation {_bits >> 32}");
}
