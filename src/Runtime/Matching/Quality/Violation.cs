using NetTopologySuite.Geometries;

namespace TopologyDsl;

/// <summary>What is wrong where a rule matches, worked out when it is asked for.</summary>
/// <param name="Message">A plain sentence that names the features.</param>
/// <param name="Geometry">
/// The fault itself: the overlap, the uncovered part, the gap, the loose end or the point of self-intersection.
/// </param>
public sealed record Violation(string Message, Geometry Geometry);
