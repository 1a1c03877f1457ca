namespace TopologyDsl;

/// <summary>What an evaluation should cover.</summary>
public readonly record struct EvaluationOptions
{
    /// <summary>The event time. The engine never reads a clock, and a time before its last one counts as that one.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>Run only these rules. The others keep their changes for later, unless they judge each fix of a tracked layer.</summary>
    public IReadOnlyList<RuleId>? Rules { get; init; }

    /// <summary>Test everything again rather than only what changed. Transitions are still the net change.</summary>
    public bool Full { get; init; }

    /// <summary>Judge the fixes that <c>reorder</c> still holds, as at the end of a recorded feed.</summary>
    public bool ReleaseHeldFixes { get; init; }
}

/// <summary>What an evaluation did.</summary>
public readonly record struct EvaluationSummary
{
    /// <summary>The rules that had changes to look at.</summary>
    public int RulesRun { get; internal init; }

    /// <summary>The pairs that the indexes put forward. Rules that share a probe count its pairs once.</summary>
    public long Candidates { get; internal init; }

    /// <summary>The candidates that needed a test on their geometry.</summary>
    public long ExactTests { get; internal init; }

    /// <summary>The matches that began.</summary>
    public long Enters { get; internal init; }

    /// <summary>The matches that ended.</summary>
    public long Exits { get; internal init; }

    /// <summary>The fixes that tracked layers ignored.</summary>
    public IgnoredCounts Ignored { get; internal init; }

    /// <summary>The fixes that were judged before <c>reorder</c> was over, because too many were held.</summary>
    public long JudgedEarly { get; internal init; }
}
