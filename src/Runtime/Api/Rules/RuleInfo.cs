using TopologyDsl.CompilerServices;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>How a rule runs, in words that may change between releases.</summary>
/// <param name="Index">How its candidates are found.</param>
/// <param name="Kernel">How each is decided.</param>
/// <param name="CanAllocate">Whether a warm evaluation may allocate, filter methods aside.</param>
public sealed record RulePlan(string Index, string Kernel, bool CanAllocate)
{
    /// <summary>Which compiled step runs it and what it shares there, or why none does.</summary>
    public string Step { get; init; } = "none: it was not compiled with its topology";

    /// <summary>How it sees the fixes of tracked layers; null if it reads none.</summary>
    public string? Fixes { get; init; }
}

/// <summary>A rule as it stood when it was asked for. Later evaluations do not change it.</summary>
public sealed record RuleInfo
{
    private readonly RuleDefinition _definition;

    internal RuleInfo(RuleId id, PlannedRule planned, RuleDefinition definition, Layer? subject, RulePlan plan, bool isCompiled)
    {
        _definition = definition;
        Id = id;
        Planned = planned;
        SubjectLayer = subject;
        Plan = plan;
        Definition = isCompiled ? null : definition;
    }

    /// <inheritdoc cref="Rule.Id"/>
    public RuleId Id { get; }

    /// <inheritdoc cref="Rule.Name"/>
    public string Name => Planned.Name;

    /// <summary>The condition in the words of the rule language.</summary>
    public string Text => Planned.Text;

    /// <summary>Whether its matches are violations.</summary>
    public bool IsForbidden => _definition.IsForbidden;

    /// <summary>How it runs.</summary>
    public RulePlan Plan { get; }

    /// <summary>The layer on its left.</summary>
    public Layer Source => _definition.Source;

    /// <summary>The layer on its right; null for a rule on one layer, unless that matches pairs.</summary>
    public Layer? Target => _definition.PairedLayer;

    /// <summary>The layer whose single features it matches; null if it matches pairs, gaps or nodes.</summary>
    public Layer? Subject => SubjectLayer is { Role: not LayerRole.Places } subject ? subject : null;

    /// <summary>What it was added from; null for a compiled rule.</summary>
    public RuleDefinition? Definition { get; }

    /// <inheritdoc cref="Rule.MatchCount"/>
    public long MatchCount { get; internal init; }

    internal PlannedRule Planned { get; }

    /// <summary>As <see cref="Subject"/>, but a layer of places too.</summary>
    internal Layer? SubjectLayer { get; }

    /// <summary>For a compiled rule too.</summary>
    internal RuleDefinition Stated => _definition;

    internal CompiledRule? Compiled { get; init; }
}
