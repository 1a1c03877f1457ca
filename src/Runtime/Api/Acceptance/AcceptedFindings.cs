using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Distance;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>
/// Known faults that a team has decided to live with, kept as GeoJSON that people may edit and annotate. An acceptance holds while a
/// finding has the same rule, the same ids and the same geometry.
/// </summary>
public sealed class AcceptedFindings
{
    private readonly List<Acceptance> _all;
    private readonly ILookup<(string Rule, string Source, string? Target), Acceptance> _byMatch;

    /// <summary>Accepts these findings.</summary>
    public AcceptedFindings(IEnumerable<Finding> findings)
        : this([.. findings.Select(finding => new Acceptance(finding, Notes: []))]) { }

    private AcceptedFindings(List<Acceptance> all)
    {
        _all = all;
        _byMatch = all.ToLookup(each => MatchOf(each.Finding));
    }

    /// <summary>How many findings are accepted.</summary>
    public int Count => _all.Count;

    /// <summary>Reads what <see cref="Save"/> or <c>topo check --write-accepted</c> wrote.</summary>
    /// <exception cref="InvalidDataException">It is no such file. The message names the cause and the place.</exception>
    public static AcceptedFindings Load(string path)
    {
        using var text = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        return Load(text);
    }

    /// <inheritdoc cref="Load(string)"/>
    public static AcceptedFindings Load(TextReader text) => new(AcceptanceFile.Read(text ?? throw new ArgumentNullException(nameof(text))));

    /// <summary>Replaces the file only once the new one is whole.</summary>
    public void Save(string path) => AcceptanceFile.Write(path, _all);

    /// <summary>Whether a finding is one of these.</summary>
    public bool Accepts(Finding finding) => Matching(finding ?? throw new ArgumentNullException(nameof(finding))).Any();

    /// <summary>Sorts findings into new and accepted ones, and lists the acceptances that have lapsed.</summary>
    public FindingReview Review(IEnumerable<Finding> findings)
    {
        var matched = findings.Select(finding => (Finding: finding, By: Matching(finding).ToList())).ToList();
        var used = matched.SelectMany(each => each.By).ToHashSet(ReferenceEqualityComparer.Instance);
        return new(
            [.. matched.Where(each => each.By.Count == 0).Select(each => each.Finding)],
            [.. matched.Where(each => each.By.Count > 0).Select(each => each.Finding)],
            [.. _all.Where(each => !used.Contains(each)).Select(each => each.Finding)]
        );
    }

    /// <summary>Accepts other findings in place of these. Each keeps the properties that people added for the same rule and ids.</summary>
    public AcceptedFindings ReplacedBy(IEnumerable<Finding> findings)
    {
        List<Acceptance> all = [.. findings.Select(each => new Acceptance(each, _byMatch[MatchOf(each)].FirstOrDefault()?.Notes ?? []))];
        return new(all);
    }

    private static (string, string, string?) MatchOf(Finding finding) => (finding.Rule, finding.Source, finding.Target);

    /// <summary>A GIS may round the last digits, turn rings round or add vertices along an edge, none of which changes the fault.</summary>
    private static bool AreSame(Geometry first, Geometry second)
    {
        if (first.IsEmpty || second.IsEmpty || first.EqualsExact(second))
            return first.IsEmpty == second.IsEmpty;

        var extent = first.EnvelopeInternal;
        double rounding = 1e-12 * (Math.Abs(extent.MinX) + Math.Abs(extent.MinY) + extent.Diameter);
        return first.Dimension == second.Dimension
            && Math.Abs(first.Length - second.Length) <= rounding * (first.NumPoints + second.NumPoints)
            && LiesOn(first, second, rounding)
            && LiesOn(second, first, rounding);
    }

    private static bool LiesOn(Geometry geometry, Geometry other, double rounding)
    {
        var outline = new IndexedFacetDistance(other);
        return Array.TrueForAll(geometry.Coordinates, vertex => outline.Distance(ShapeParts.PointAt(vertex.X, vertex.Y)) <= rounding);
    }

    private IEnumerable<Acceptance> Matching(Finding finding) =>
        _byMatch[MatchOf(finding)].Where(each => AreSame(each.Finding.Geometry, finding.Geometry));
}
