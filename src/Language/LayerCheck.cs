#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>
/// A condition on one layer. Gaps, dangles and pseudonodes are places, which get text ids of their own. Cracks, mismatches and crossings
/// are pairs of features. The others match single features.
/// </summary>
public enum LayerCheck
{
    /// <summary><c>is valid</c>, by the OGC's rules and before any repair.</summary>
    Valid,

    /// <summary><c>is invalid</c></summary>
    Invalid,

    /// <summary><c>is simple</c>: it meets itself only at its boundary.</summary>
    Simple,

    /// <summary><c>is not simple</c></summary>
    NotSimple,

    /// <summary><c>is closed</c>: it has lines, and each ends where it starts.</summary>
    Closed,

    /// <summary><c>is not closed</c></summary>
    NotClosed,

    /// <summary><c>is multipart</c>: it has more than one part that is not empty.</summary>
    Multipart,

    /// <summary><c>is not multipart</c></summary>
    NotMultipart,

    /// <summary><c>is empty</c></summary>
    Empty,

    /// <summary><c>is not empty</c></summary>
    NotEmpty,

    /// <summary><c>has selfoverlaps</c>: a line runs along a stretch of itself.</summary>
    SelfOverlaps,

    /// <summary><c>has gaps</c>: areas that the layer's polygons enclose and none covers.</summary>
    Gaps,

    /// <summary><c>has dangles</c>: line ends that touch no other line, and no other stretch of their own.</summary>
    Dangles,

    /// <summary><c>has pseudonodes</c>: places where the ends of just two lines meet and no other passes.</summary>
    Pseudonodes,

    /// <summary><c>has cracks under LENGTH</c>: pairs of polygons whose edges run side by side, apart by less than that.</summary>
    Cracks,

    /// <summary><c>has mismatches</c>: pairs of polygons where a vertex of one lies inside an edge of the other.</summary>
    Mismatches,

    /// <summary><c>has spikes under ANGLE</c>: features with a corner, inward or outward, sharper than that.</summary>
    Spikes,

    /// <summary><c>has repeats</c>: features with two vertices in a row that are equal, or within the tolerance.</summary>
    Repeats,

    /// <summary><c>has crossings</c>: pairs of lines that meet at a place that is not a vertex of both.</summary>
    Crossings,

    /// <summary><c>has islands</c>: lines that are cut off from the network with the greatest length.</summary>
    Islands,
}

internal static class LayerChecks
{
    public static bool FindsPlaces(this LayerCheck check) => check is LayerCheck.Gaps or LayerCheck.Dangles or LayerCheck.Pseudonodes;

    public static bool FindsPairs(this LayerCheck check) => check is LayerCheck.Cracks or LayerCheck.Mismatches or LayerCheck.Crossings;

    /// <summary>Whether a rule's evaluator makes the check. For the others it has only the filter.</summary>
    public static bool IsInEvaluator(this LayerCheck check) => check <= LayerCheck.SelfOverlaps;
}
