namespace TopologyDsl.Cli;

/// <summary>Whether names can serve as ids: all have one, and no two are alike.</summary>
internal sealed class UniqueNames(IEnumerable<string?> names)
{
    public bool AreIds { get; } = AreAllDifferent(names);

    private static bool AreAllDifferent(IEnumerable<string?> names)
    {
        HashSet<string> seen = [];
        return names.All(name => !string.IsNullOrEmpty(name) && seen.Add(name));
    }
}
