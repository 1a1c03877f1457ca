namespace TopologyDsl.Cli;

internal static class Counts
{
    /// <summary>As in "1 feature" and "1,200 features".</summary>
    public static string Of(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
