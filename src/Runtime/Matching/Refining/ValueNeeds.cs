using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>What a value of a pair is worked out from.</summary>
[Flags]
[EditorBrowsable(EditorBrowsableState.Never)]
public enum ValueNeeds
{
    /// <summary>Nothing that can change.</summary>
    None = 0,

    /// <summary>The left feature's geometry.</summary>
    SourceShape = 1,

    /// <summary>The left feature's fields.</summary>
    SourceFields = 2,

    /// <summary>The right feature's geometry.</summary>
    TargetShape = 4,

    /// <summary>The right feature's fields.</summary>
    TargetFields = 8,
}
