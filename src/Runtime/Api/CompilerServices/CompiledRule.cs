using System.ComponentModel;
using TopologyDsl.Kernels;
using TopologyDsl.Matching;

namespace TopologyDsl.CompilerServices;

/// <summary>What the engine cannot tell about a compiled rule from its definition, which has no filter in it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class CompiledRule(string text)
{
    /// <summary>The rule as it was written.</summary>
    public string Text { get; } = text;

    /// <summary>Which step runs it and what it shares there, or why none does.</summary>
    public string? Step { get; init; }

    /// <summary>It has a <c>where</c>.</summary>
    public bool HasFilter { get; init; }

    /// <summary>The filter's answer can change whenever a feature moves.</summary>
    public bool FilterReadsGeometry { get; init; }

    /// <summary>In a step, the filter's answer cannot change with a point's fields.</summary>
    public bool FilterIgnoresPointFields { get; init; }

    /// <summary>In a step, the filter runs none of the user's code and builds no geometry.</summary>
    public bool FilterRunsOnAnyThread { get; init; }

    /// <summary>The filter computes an overlay.</summary>
    public bool FilterAllocates { get; init; }

    /// <summary>The overlay of the two sides that the filter measures, if it does.</summary>
    public OverlayOperation? Overlay { get; init; }

    /// <summary>That overlay takes the target first.</summary>
    public bool OverlayIsReversed { get; init; }

    /// <summary>The terms of the filter that test earlier rules, given two slots and a bit for each membership that holds.</summary>
    public Func<int, int, int, bool>? MembershipTest { get; init; }

    /// <summary>What else those terms read.</summary>
    public ValueNeeds MembershipNeeds { get; init; }

    /// <summary>Makes the terms of the filter, when someone asks why.</summary>
    public Func<FilterTerm[]>? Terms { get; init; }
}
