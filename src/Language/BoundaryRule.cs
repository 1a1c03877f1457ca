#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>Which ends of a line or multi-line count as its boundary. A closed line has two ends at one place.</summary>
public enum BoundaryRule
{
    /// <summary>Places where an odd number of ends meet. This is the OGC rule and the default.</summary>
    Mod2,

    /// <summary>Every end.</summary>
    Endpoint,

    /// <summary>Places where two or more ends meet.</summary>
    Multivalent,

    /// <summary>Places with exactly one end.</summary>
    Monovalent,
}
