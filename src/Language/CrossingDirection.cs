#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The side of a line towards which a swept path must cross it, looking along the line from its first vertex.</summary>
public enum CrossingDirection
{
    /// <summary>Any contact counts.</summary>
    Any,

    /// <summary>From the right of the line to its left.</summary>
    Leftward,

    /// <summary>From the left of the line to its right.</summary>
    Rightward,
}
