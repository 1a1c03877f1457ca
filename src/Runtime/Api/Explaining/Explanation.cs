namespace TopologyDsl;

/// <summary>How one part of a rule stands for a pair or a feature.</summary>
/// <param name="Clause">The part, in the words of the rule language.</param>
/// <param name="Holds">Whether it lets the match through.</param>
/// <param name="Detail">The distance, the values or the time that decide it.</param>
public sealed record ClauseResult(string Clause, bool Holds, string Detail)
{
    /// <inheritdoc/>
    public override string ToString() => $"{(Holds ? "yes" : "NO ")}  {Clause}{(Detail.Length > 0 ? $": {Detail}" : "")}";
}

/// <summary>Why a rule does or does not match.</summary>
/// <param name="IsMatch">As of the last evaluation.</param>
/// <param name="Clauses">Each part of the rule, in the order in which they apply, for the features as they stand now.</param>
public sealed record Explanation(bool IsMatch, IReadOnlyList<ClauseResult> Clauses)
{
    /// <summary>A line for each clause.</summary>
    public override string ToString() => string.Join('\n', Clauses);
}
