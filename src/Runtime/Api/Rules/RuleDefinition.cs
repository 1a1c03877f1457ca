namespace TopologyDsl;

/// <summary>A rule or query stated at run time. It means what the same rule means in a <c>.topo</c> file.</summary>
public sealed record RuleDefinition
{
    /// <summary>A rule on pairs. <see cref="Relation.WithinDistance"/> needs a <see cref="Distance"/>.</summary>
    public RuleDefinition(Layer source, Relation relation, Layer target)
        : this(source) => (Relation, Target) = (relation, target ?? throw new ArgumentNullException(nameof(target)));

    /// <summary>A rule on the pairs whose DE-9IM matrix matches a pattern such as <c>T*F**F***</c>.</summary>
    public RuleDefinition(Layer source, string pattern, Layer target)
        : this(source, TopologyDsl.Relation.Relates, target) => Pattern = pattern ?? throw new ArgumentNullException(nameof(pattern));

    /// <summary>A rule that checks one layer.</summary>
    public RuleDefinition(Layer source, LayerCheck check)
        : this(source) => Check = check;

    /// <summary>A rule on the single features of one layer. It needs a <see cref="Where"/>.</summary>
    public RuleDefinition(Layer source) => Source = source ?? throw new ArgumentNullException(nameof(source));

    /// <summary>The layer on the left.</summary>
    public Layer Source { get; }

    /// <summary>Null for a rule on one layer.</summary>
    public Relation? Relation { get; }

    /// <summary>The layer on the right; null for a rule on one layer.</summary>
    public Layer? Target { get; }

    /// <summary>The pattern of <see cref="Relation.Relates"/>.</summary>
    public string? Pattern { get; }

    /// <summary>What a rule on one layer checks.</summary>
    public LayerCheck? Check { get; }

    /// <summary>Marks the matches as violations, as <c>forbid</c> does.</summary>
    public bool IsForbidden { get; init; }

    /// <summary>What the rule takes of the left layer's features.</summary>
    public OperandForm SourceForm { get; init; }

    /// <summary>What the rule takes of the right layer's features.</summary>
    public OperandForm TargetForm { get; init; }

    /// <summary>A fixed length within which shapes are snapped together, ends count as joined, and gaps are too thin to report.</summary>
    public Distance? Tolerance { get; init; }

    /// <summary>For <see cref="LayerCheck.Cracks"/>, a fixed length that a crack is narrower than.</summary>
    public Distance? Under { get; init; }

    /// <summary>For <see cref="LayerCheck.Spikes"/>, the angle that a spike is sharper than.</summary>
    public double? UnderDegrees { get; init; }

    /// <summary>Delays an enter until the condition has held this long.</summary>
    public TimeSpan? For { get; init; }

    /// <summary>Delays an exit until the condition has failed this long. The loss of a feature is not delayed.</summary>
    public TimeSpan? Linger { get; init; }

    /// <summary>A fixed length. A pair stays in until it is more than this past the boundary or threshold.</summary>
    public Distance? Margin { get; init; }

    /// <summary>Also tests the straight path between a point's positions at two evaluations.</summary>
    public bool Swept { get; init; }

    /// <summary>On a tracked layer, in place of <see cref="For"/>: the enter comes at this many accepted fixes in a row.</summary>
    public int? ForFixes { get; init; }

    /// <summary>On a tracked layer, in place of <see cref="Linger"/>: the exit comes at this many accepted fixes in a row.</summary>
    public int? LingerFixes { get; init; }

    /// <summary>A length, or a field of the tracked side. A fix changes a pair only if it lies more than this from the line.</summary>
    public Distance? Accuracy { get; init; }

    /// <summary>For a swept rule between lines and a tracked layer: only crossings towards this side count.</summary>
    public CrossingDirection Direction { get; init; }

    /// <summary>Unique in the engine. If it is left out, the rule goes by its text.</summary>
    public string? Name { get; init; }

    /// <summary>The threshold of <see cref="Relation.WithinDistance"/>, which is inclusive.</summary>
    public Distance? Distance { get; init; }

    /// <summary>A test on fields that a match must also pass.</summary>
    public RuleFilter? Where { get; init; }

    /// <summary>The times in which it can match.</summary>
    public During? During { get; init; }

    /// <summary>Keeps one partner for each feature of a side. It comes after the filter and the window, and before the delays.</summary>
    public Pick? Pick { get; init; }

    /// <summary>Tests on earlier rules that a match must all pass.</summary>
    public IReadOnlyList<Membership> Memberships { get; init; } = [];

    /// <summary>The parameters whose setting has the rule tested again. If null, all that the engine has when the rule is added.</summary>
    public IReadOnlyList<Parameter>? Parameters { get; init; }

    /// <summary>Counts the sources of each target. The rule then matches single targets.</summary>
    public Quantifier? SourceCount { get; init; }

    /// <summary>Counts the targets of each source. The rule then matches single sources.</summary>
    public Quantifier? TargetCount { get; init; }

    /// <summary>Whether heights count. Unless this is true, they do not.</summary>
    public bool? In3D { get; init; }

    /// <summary>Which ends of lines are their boundary; by default, <see cref="BoundaryRule.Mod2"/>.</summary>
    public BoundaryRule? Boundary { get; init; }

    /// <summary>The layer of the second feature of each match, which for a check on pairs is that of the first.</summary>
    internal Layer? PairedLayer => Check?.FindsPairs() == true ? Source : Target;

    /// <summary>The rule in the words of the rule language.</summary>
    public override string ToString()
    {
        string?[] words =
        [
            DescribeCondition(),
            Tolerance is null ? null : $"tolerance {Tolerance}",
            In3D switch
            {
                true => "in 3d",
                false => "in 2d",
                null => null,
            },
            Boundary is { } boundary ? $"boundary {boundary.Keyword()}" : null,
            For is null ? null : FormattableString.Invariant($"for {For.Value.TotalSeconds} s"),
            Linger is null ? null : FormattableString.Invariant($"linger {Linger.Value.TotalSeconds} s"),
            ForFixes is null ? null : FormattableString.Invariant($"for {ForFixes} fixes"),
            LingerFixes is null ? null : FormattableString.Invariant($"linger {LingerFixes} fixes"),
            Margin is null ? null : $"margin {Margin}",
            Accuracy is null ? null : $"accuracy {Accuracy}",
            Swept ? "swept" : null,
            Direction == CrossingDirection.Any ? null : Direction.ToString().ToLowerInvariant(),
            Where is null ? null : "where …",
            Memberships.Count == 0 ? null : $"{(Where is null ? "where" : "and")} {string.Join(" and ", Memberships)}",
            During?.ToString(),
            Pick?.ToString(),
        ];
        return string.Join(' ', words.OfType<string>());
    }

    internal string DescribeCondition()
    {
        string?[] words =
        [
            SourceCount?.ToString(),
            SourceForm.Keyword() + Source.Name,
            Check?.Keyword(),
            Under is null ? null : $"under {Under}",
            UnderDegrees is null ? null : FormattableString.Invariant($"under {UnderDegrees} deg"),
            Distance is not null ? $"within {Distance} of"
            : Pattern is not null ? $"relates \"{Pattern}\""
            : Relation?.Keyword(),
            TargetCount?.ToString(),
            Target is null ? null : TargetForm.Keyword() + Target.Name,
        ];
        return string.Join(' ', words.OfType<string>());
    }
}
