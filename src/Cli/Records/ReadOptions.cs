using System.CommandLine;
using System.Text;

namespace TopologyDsl.Cli;

internal enum DateOrder
{
    Dmy,
    Mdy,
}

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>The options that settle what a file leaves open.</summary>
/// <param name="Columns">From a role or field, with or without its layer in front, to a column.</param>
/// <param name="Tables">From a layer to a table.</param>
internal sealed record ReadOptions(
    Dictionary<string, string> Columns,
    Dictionary<string, string> Tables,
    DateOrder? DateOrder,
    DecimalMark? Decimal,
    Encoding? Encoding
)
{
    /// <summary>From a layer to the coordinate system of its files.</summary>
    public Dictionary<string, string> Systems { get; init; } = [];

    /// <summary>The system in which the layers of a planar space meet.</summary>
    public string? Plane { get; init; }

    /// <summary>From a layer to the id of the one thing that its feed follows.</summary>
    public Dictionary<string, string> Ids { get; init; } = [];

    /// <summary>Whether a feed file that is out of order gets sorted.</summary>
    public bool SortsFeeds { get; init; } = true;

    public static Dictionary<string, string> ParsePairs(Option option, string[]? arguments)
    {
        var pairs = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (string argument in arguments ?? [])
        {
            if (argument.Split('=', 2) is not [{ Length: > 0 } name, var value] || name.Contains("://") || !pairs.TryAdd(name, value))
                throw new UserException($"'{option.Name} {argument}' should have the form {option.HelpName}, and be given once.");
        }

        return pairs;
    }
}
