namespace TopologyDsl;

/// <summary>Why a match ended.</summary>
public enum ExitReason
{
    /// <summary>It did not: the transition is an enter.</summary>
    None,

    /// <summary>A shape or a field changed, and the condition no longer holds.</summary>
    Changed,

    /// <summary>One of its features was removed.</summary>
    Removed,

    /// <summary>One of its features was silent for longer than its layer allows.</summary>
    Expired,
}
