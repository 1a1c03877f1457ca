using NetTopologySuite.Geometries;

namespace TopologyDsl;

/// <summary>Which of its neighbours gets a gap or an overlap.</summary>
public enum MergeTarget
{
    /// <summary>The one that shares the longest border with it.</summary>
    Border,

    /// <summary>The one with the largest area.</summary>
    Largest,

    /// <summary>The one with the smallest area.</summary>
    Smallest,
}

/// <summary>How far <see cref="TopologyEngine.Mend"/> may go.</summary>
public sealed record MendOptions
{
    /// <inheritdoc cref="MergeTarget"/>
    public MergeTarget Merge { get; init; }

    /// <summary>
    /// Larger gaps, overlaps, cracks and spikes are left for a person. It is in the square of the space's unit, which on the globe is the
    /// metre. By default it is 10 m², or 10 in a space with no unit.
    /// </summary>
    public double? MaxArea { get; init; }

    /// <summary>Faults to leave as they are.</summary>
    public AcceptedFindings? Accepted { get; init; }
}

/// <summary>One change that <see cref="TopologyEngine.Mend"/> made to one feature.</summary>
/// <param name="Rule">The name of the rule that found the fault.</param>
/// <param name="Layer">The name of the feature's layer.</param>
/// <param name="Id">The feature's id, as text.</param>
/// <param name="Change">What was done, in words that may change between releases.</param>
/// <param name="Area">The area that the feature gained, or if negative, lost; in the square of the space's unit.</param>
/// <param name="Geometry">Where: the piece that changed hands, or the vertex.</param>
public sealed record Mend(string Rule, string Layer, string Id, string Change, double Area, Geometry Geometry);
