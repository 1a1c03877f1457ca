namespace TopologyDsl;

/// <summary>A rule or query was refused, for the reason that would have stopped it from compiling.</summary>
public sealed class InvalidRuleException : ArgumentException
{
    internal InvalidRuleException(string ruleName, Problem problem)
        : base($"{Problem.IdOf(problem.Kind)} in rule '{ruleName}': {problem.Message}") => DiagnosticId = Problem.IdOf(problem.Kind);

    /// <summary>The id that the compiler gives the same mistake, such as <c>TOPO012</c>.</summary>
    public string DiagnosticId { get; }
}
