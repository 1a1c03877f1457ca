#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The overlay functions of the rule language.</summary>
[System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)]
public enum OverlayOperation
{
    /// <summary>What both shapes cover.</summary>
    Intersection,

    /// <summary>What either covers.</summary>
    Union,

    /// <summary>What only the first covers.</summary>
    Difference,

    /// <summary>What just one covers.</summary>
    SymDifference,
}
