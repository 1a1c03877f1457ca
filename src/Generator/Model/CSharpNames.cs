using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis.CSharp;

namespace TopologyDsl.Generator.Model;

/// <summary>Turns names from a rule file into C# identifiers.</summary>
internal static class CSharpNames
{
    /// <summary><c>speed_limit</c> becomes <c>SpeedLimit</c>. The result is never a keyword, since those start in lower case.</summary>
    public static string Pascal(string name) =>
        Legal(
            string.Concat(
                name.Split(['_', '-', '.', ' '], StringSplitOptions.RemoveEmptyEntries)
                    .Select(word => char.ToUpperInvariant(word[0]) + word.Substring(1))
            )
        );

    /// <summary>The name as written, escaped if C# reserves it or one day might.</summary>
    public static string Verbatim(string name) =>
        Legal(name) is var legal && (legal.All(c => c is >= 'a' and <= 'z') || SyntaxFacts.GetKeywordKind(legal) != SyntaxKind.None)
            ? $"@{legal}"
            : legal;

    /// <summary>Escapes a name that is already an identifier, if it is a keyword.</summary>
    public static string Escaped(string identifier) =>
        SyntaxFacts.GetKeywordKind(identifier) == SyntaxKind.None ? identifier : $"@{identifier}";

    /// <summary>The wanted name, with a number after it if it is taken. It is then taken.</summary>
    public static string Claim(ISet<string> taken, string wanted)
    {
        string name = wanted;
        for (int number = 2; !taken.Add(name); number++)
            name = wanted + number.ToString(CultureInfo.InvariantCulture);
        return name;
    }

    /// <summary>C# ignores formatting characters and cannot spell letters beyond the first 65,536.</summary>
    private static string Legal(string name)
    {
        var legal = new StringBuilder();
        foreach (char c in name.Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.Format))
            legal.Append(SyntaxFacts.IsIdentifierPartCharacter(c) ? c.ToString() : FormattableString.Invariant($"U{(int)c:X4}"));
        return legal.Length > 0 && SyntaxFacts.IsIdentifierStartCharacter(legal[0]) ? legal.ToString() : $"_{legal}";
    }
}
