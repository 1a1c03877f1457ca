namespace TopologyDsl.Orleans;

/// <summary>The transitions that can still be read.</summary>
/// <param name="After">The sequence number just before that of the oldest.</param>
/// <param name="Through">That of the newest; 0 if there has been none.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.range")]
public sealed record TransitionRange(long After, long Through)
{
    private static TopologyClusterException Gone(long sequence) =>
        new($"Transition {sequence} is no longer kept. GetRangeAsync gives those that are; raise RetainedBatches to keep more.");

    internal void Demand(long after)
    {
        if (after < After)
            throw Gone(after + 1);
        if (after > Through)
        {
            throw new TopologyClusterException(
                $"There has been no transition {after}: the last is {Through}. Is this the right instance and storage?"
            );
        }
    }
}
