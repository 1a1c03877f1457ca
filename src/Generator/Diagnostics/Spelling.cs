namespace TopologyDsl.Generator.Diagnostics;

/// <summary>Finds what a misspelt word was meant to be.</summary>
internal static class Spelling
{
    public static string? Closest(string word, IEnumerable<string> known)
    {
        int allowed =
            word.Length <= 2 ? 0
            : word.Length <= 5 ? 1
            : 2;
        return known
            .Where(candidate => Math.Abs(candidate.Length - word.Length) <= allowed)
            .Select(candidate => (Word: candidate, Edits: EditsBetween(word.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(candidate => candidate.Edits <= allowed)
            .OrderBy(candidate => candidate.Edits)
            .Select(candidate => candidate.Word)
            .FirstOrDefault();
    }

    /// <summary>"Did you mean …?" if a known word is close; otherwise the choices.</summary>
    public static string Advice(string word, IReadOnlyCollection<string> known, string whenNone = "") =>
        Closest(word, known) is { } closest ? $"Did you mean '{closest}'?"
        : known.Count == 0 ? whenNone
        : $"Write {OneOf(known)}.";

    public static string OneOf(IReadOnlyCollection<string> words)
    {
        string[] quoted = [.. words.Take(16).Select(word => $"'{word}'")];
        return quoted.Length == 1 ? quoted[0]
            : words.Count > quoted.Length ? $"{string.Join(", ", quoted)} or another"
            : $"{string.Join(", ", quoted.Take(quoted.Length - 1))} or {quoted[^1]}";
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours each count as one.</summary>
    private static int EditsBetween(string a, string b)
    {
        int[] twoBack = new int[b.Length + 1],
            previous = [.. Enumerable.Range(0, b.Length + 1)],
            row = new int[b.Length + 1];
        for (int i = 1; i <= a.Length; i++)
        {
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(previous[j], row[j - 1]) + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], twoBack[j - 2] + 1);
            }

            (twoBack, previous, row) = (previous, row, twoBack);
        }

        return previous[b.Length];
    }
}
