using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace TopologyDsl.Generator.Diagnostics;

/// <summary>A problem and where it is.</summary>
internal sealed record Finding(Problem Problem, Place Place)
{
    /// <summary>What a code fix needs, as one of the <see cref="FixKeys"/> and its value.</summary>
    public (string Key, string Value)? Fix { get; init; }

    public Diagnostic ToDiagnostic(Compilation compilation) =>
        Diagnostic.Create(
            Descriptors.For(Problem.Kind),
            Place.ToLocation(compilation),
            Fix is var (key, value) ? ImmutableDictionary<string, string?>.Empty.Add(key, value) : null,
            Problem.Message
        );
}

internal sealed class Findings
{
    /// <summary>A file with more mistakes than this is probably not a rule file at all.</summary>
    public const int MostErrors = 100;

    private readonly List<Finding> _all = [];

    public int ErrorCount { get; private set; }

    public void Add(ProblemKind kind, Place place, string message, (string, string)? fix = null) =>
        Add(new(new(kind, message), place) { Fix = fix });

    /// <returns>Whether there was an error to add.</returns>
    public bool Add(Problem? problem, Place place)
    {
        if (problem is not null)
            Add(new(problem, place) { Fix = problem.SwapHelps ? (FixKeys.SwapOperands, "") : null });
        return problem is { IsError: true };
    }

    public void Add(Finding finding)
    {
        if (!finding.Problem.IsError || ErrorCount++ < MostErrors)
            _all.Add(finding);
    }

    /// <summary>In file order. Warnings wait until the errors are mended, since an error can make them untrue.</summary>
    public EquatableArray<Finding> ToArray() =>
        [.. _all.Where(finding => ErrorCount == 0 || finding.Problem.IsError).OrderBy(finding => finding.Place.Span.Start)];
}
