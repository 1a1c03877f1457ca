namespace TopologyDsl.Hosting;

/// <summary>The rules that a server runs, and what the operator has given to go with them.</summary>
/// <param name="Create">Makes an empty engine.</param>
internal sealed record RuleSet(Func<TopologyEngine> Create)
{
    /// <summary>The text of the rules, for a host that compiles them as it runs. It is stored beside the journal.</summary>
    public string? Source { get; init; }

    /// <summary>Makes an engine from an earlier <see cref="Source"/>, or null if that no longer compiles.</summary>
    public Func<string, TopologyEngine?>? Compile { get; init; }

    /// <summary>By layer, the features of the operator's files.</summary>
    public Dictionary<string, List<FeatureUpdate>> Files { get; init; } = [];

    public List<Setting> Settings { get; init; } = [];
}
