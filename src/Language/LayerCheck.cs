#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>A condition on one layer. The last three match places, which get text ids of their own; the others match features.</summary>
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
}
