using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Keeps the passwords in URLs out of all that the tool prints.</summary>
internal static partial class Secrets
{
    /// <summary>The URLs on a command line that hold a password.</summary>
    public static string[] In(IEnumerable<string> arguments) =>
        [.. arguments.Select(argument => Url().Match(argument).Value).Where(url => Hide(url) != url).OrderByDescending(url => url.Length)];

    public static string Hide(string url)
    {
        var (scheme, user, password, rest) = Split(url);
        return PasswordParameter().Replace(password is null ? url : $"{scheme}{user}@{rest}", "");
    }

    /// <summary>People paste passwords without escaping them, so the last @ before the parameters ends it.</summary>
    public static (string Scheme, string? User, string? Password, string Remainder) Split(string url)
    {
        int start = url.IndexOf("://", StringComparison.Ordinal) is >= 0 and var mark ? mark + 3 : 0;
        int end = Parameters().Match(url) is { Success: true } parameters ? parameters.Index : url.Length;
        int at = url.AsSpan(0, end).LastIndexOf('@');
        if (at < start)
            return (url[..start], null, null, url[start..]);

        string[] login = url[start..at].Split(':', 2);
        return (url[..start], login[0], login.ElementAtOrDefault(1), url[(at + 1)..]);
    }

    [GeneratedRegex("[a-z]+://.*", RegexOptions.IgnoreCase | RegexOptions.Singleline)]
    private static partial Regex Url();

    [GeneratedRegex(@"\?(?:table|query|host|port|user|dbname|password|ssl\w+|\w+_\w+)=", RegexOptions.IgnoreCase)]
    private static partial Regex Parameters();

    [GeneratedRegex("(?<=[?&])(?:ssl)?password=[^&]*&?", RegexOptions.IgnoreCase)]
    private static partial Regex PasswordParameter();
}
