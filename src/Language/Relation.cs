#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>How a source shape stands to a target shape. The named relations are those of the OGC and JTS.</summary>
public enum Relation
{
    /// <summary><c>T*****FF*</c>. A polygon does not contain a point on its boundary; <see cref="Covers"/> does.</summary>
    Contains,

    /// <summary><c>T*F**F***</c>, the converse of <see cref="Contains"/>. For nearness, use <see cref="WithinDistance"/>.</summary>
    Within,

    /// <summary>The shapes meet and no point of the target lies outside the source. The boundary counts as inside.</summary>
    Covers,

    /// <summary>The converse of <see cref="Covers"/>.</summary>
    CoveredBy,

    /// <summary>The shapes share at least one point.</summary>
    Intersects,

    /// <summary><c>FF*FF****</c>. No index can help, so every pair is tested.</summary>
    Disjoint,

    /// <summary>The shapes meet, but their interiors do not. Two points never touch.</summary>
    Touches,

    /// <summary>The interiors meet and the lesser shape also runs outside the greater; two lines cross at points only.</summary>
    Crosses,

    /// <summary>Shapes of one dimension share a part of that dimension, and each has a part of its own.</summary>
    Overlaps,

    /// <summary><c>T*F**FFF*</c>: the same set of points, whatever the vertices. Empty shapes equal nothing.</summary>
    Equals,

    /// <summary><c>T**FF*FF*</c>: the target lies in the source's interior and keeps off its boundary.</summary>
    ContainsProperly,

    /// <summary>The nearest points are no further apart than a given distance.</summary>
    WithinDistance,

    /// <summary>The DE-9IM matrix of the pair matches a given pattern.</summary>
    Relates,
}
