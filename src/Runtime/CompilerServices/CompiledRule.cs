using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>What the engine cannot tell about a compiled rule from its definition, which has no filter in it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class CompiledRule(string text)
{
    /// <summary>The rule as it was written.</summary>
    public string Text { get; } = text;

    /// <summary>It has a <c>where</c>.</summary>
    public bool HasFilter { get; init; }

    /// <summary>The filter's answer can change whenever a feature moves.</summary>
    public bool FilterReadsGeometry { get; init; }

    /// <summary>The filter computes an overlay.</summary>
    public bool FilterAllocates { get; init; }

    /// <summary>The overlay of the two sides that the filter measures, if it does.</summary>
    public OverlayOperation? Overlay { get; init; }

    /// <summary>That overlay takes the target first.</summary>
    public bool OverlayIsReversed { get; init; }
}
