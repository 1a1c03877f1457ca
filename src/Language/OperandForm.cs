#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What a rule takes of a layer's features. <see cref="Union"/> can be combined with one of the others.</summary>
[Flags]
public enum OperandForm
{
    /// <summary>Each feature as it is.</summary>
    None = 0,

    /// <summary><c>boundary of</c>: a polygon's rings, or a line's loose ends.</summary>
    Boundary = 1,

    /// <summary><c>endpoints of</c>: both ends of every line, even a closed one.</summary>
    Endpoints = 2,

    /// <summary><c>union of</c>: all the features as one. The rule then matches single features of the other side.</summary>
    Union = 4,
}
