using NetTopologySuite.Geometries;

namespace TopologyDsl;

/// <summary>A violation with its rule and its features, as <see cref="TopologyEngine.GetFindings"/> lists it.</summary>
/// <param name="Rule">The rule's name.</param>
/// <param name="Source">The id of the feature, gap or node, as text.</param>
/// <param name="Target">The id of the second feature; null for a rule that does not match pairs.</param>
/// <param name="Message">A plain sentence that names the features.</param>
/// <param name="Geometry">The fault itself.</param>
public sealed record Finding(string Rule, string Source, string? Target, string Message, Geometry Geometry)
{
    internal static Finding Of(string rule, object source, object? target, Violation violation) =>
        new(rule, TextOf(source)!, TextOf(target), violation.Message, violation.Geometry);

    private static string? TextOf(object? key) => key is null ? null : FormattableString.Invariant($"{key}");
}

/// <summary>How the findings of today stand to those that were accepted.</summary>
/// <param name="New">The findings that nobody has accepted.</param>
/// <param name="Accepted">The others.</param>
/// <param name="Lapsed">The acceptances that match no finding, because the fault has gone or its geometry has changed.</param>
public sealed record FindingReview(IReadOnlyList<Finding> New, IReadOnlyList<Finding> Accepted, IReadOnlyList<Finding> Lapsed);
