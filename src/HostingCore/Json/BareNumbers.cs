using System.Text;
using System.Text.RegularExpressions;

namespace TopologyDsl.Hosting;

/// <summary>Python and R write NaN and Infinity into JSON, which has no such words.</summary>
internal static partial class BareNumbers
{
    /// <summary>NaN becomes null. Infinity becomes text, which a rule that reads it as a number refuses.</summary>
    /// <param name="json">It must not start inside a string.</param>
    /// <returns>Null if there are none.</returns>
    public static byte[]? Mend(ReadOnlySpan<byte> json)
    {
        string text = Encoding.Latin1.GetString(json);
        string mended = StringOrBareNumber()
            .Replace(text, match => match.Value switch
                {
                    ['"', ..] => match.Value,
                    [.., 'N'] => "null",
                    var word => $"\"{word}\"",
                });
        return mended == text ? null : Encoding.Latin1.GetBytes(mended);
    }

    [GeneratedRegex(
        """
            "(?>[^"\\]+|\\.?)*"?|-?\b(?:NaN|Infinity)\b
            """
    )]
    private static partial Regex StringOrBareNumber();
}
