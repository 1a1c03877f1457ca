namespace TopologyDsl.Orleans;

/// <summary>The cluster refused something for a reason that trying again will not cure. The message says what will.</summary>
[GenerateSerializer]
[Alias("topologydsl.refusal")]
public sealed class TopologyClusterException : Exception
{
    internal TopologyClusterException(string message)
        : base(message) { }
}
