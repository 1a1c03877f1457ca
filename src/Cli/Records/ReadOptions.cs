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
    public static Dictionary<string, string> ParsePairs(Option option, string[]? arguments)
    {
        var pairs = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (string argument in arguments ?? [])
        {
            if (argument.Split('=', 2) is not [{ Length: > 0 } name, var value] || !pairs.TryAdd(name, value))
                throw new UserException($"'{option.Name} {argument}' should have the form {option.HelpName}, and be given once.");
        }

        return pairs;
    }
}
