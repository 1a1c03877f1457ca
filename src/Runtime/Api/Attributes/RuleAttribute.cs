namespace TopologyDsl;

/// <summary>
/// Declares a rule between layers named with <c>nameof</c>. The property is a <see cref="PairRule{TSourceKey, TTargetKey}"/>,
/// or a <see cref="FeatureRule{TKey}"/> if the rule has a count or only one layer.
/// </summary>
[AttributeUsage(AttributeTargets.Property, Inherited = false)]
public class RuleAttribute : Attribute
{
    /// <summary>A rule on pairs. <see cref="Relation.WithinDistance"/> needs a <see cref="Distance"/>.</summary>
    public RuleAttribute(string source, Relation relation, string target) => (Source, Relation, Target) = (source, relation, target);

    /// <summary>A rule on the pairs whose DE-9IM matrix matches a pattern such as <c>T*F**F***</c>.</summary>
    public RuleAttribute(string source, string pattern, string target)
        : this(source, TopologyDsl.Relation.Relates, target) => Pattern = pattern;

    /// <summary>A rule that checks one layer. Gaps, dangles and pseudonodes have <see cref="string"/> ids.</summary>
    public RuleAttribute(string source, LayerCheck check) => (Source, Check) = (source, check);

    /// <summary>A rule on the single features of one layer. It needs a <see cref="Where"/>.</summary>
    public RuleAttribute(string source) => Source = source;

    /// <summary>The layer on the left.</summary>
    public string Source { get; }

    /// <summary>Null for a rule on one layer.</summary>
    public Relation? Relation { get; }

    /// <summary>The pattern of <see cref="Relation.Relates"/>.</summary>
    public string? Pattern { get; }

    /// <summary>The layer on the right; null for a rule on one layer.</summary>
    public string? Target { get; }

    /// <summary>A length such as <c>"50 m"</c>, or a field and its unit such as <c>"Depots.Radius m"</c>.</summary>
    public string? Distance { get; set; }

    /// <summary>
    /// The name of a method of the class that takes the features' fields, or an expression such as
    /// <c>"Trucks.Speed &gt; Zones.Limit"</c>. In an expression, <c>source</c> and <c>target</c> also name the two sides.
    /// </summary>
    public string? Where { get; set; }

    /// <summary>
    /// <c>"no"</c>, <c>"at least 5"</c>, <c>"at most 5"</c> or <c>"exactly 5"</c> sources. The rule then matches single targets.
    /// </summary>
    public string? SourceCount { get; set; }

    /// <summary>
    /// <c>"no"</c>, <c>"at least 5"</c>, <c>"at most 5"</c> or <c>"exactly 5"</c> targets. The rule then matches single sources.
    /// </summary>
    public string? TargetCount { get; set; }

    /// <summary>Whether heights count. Between two 3D layers, say so either way.</summary>
    public bool In3D { get; set; }

    /// <summary>Which ends of lines are their boundary.</summary>
    public BoundaryRule Boundary { get; set; }

    /// <inheritdoc cref="RuleDefinition.Check"/>
    public LayerCheck? Check { get; }

    /// <inheritdoc cref="RuleDefinition.SourceForm"/>
    public OperandForm SourceForm { get; set; }

    /// <inheritdoc cref="RuleDefinition.TargetForm"/>
    public OperandForm TargetForm { get; set; }

    /// <summary>
    /// A length such as <c>"1 cm"</c> within which shapes are snapped together, ends count as joined, and gaps are too thin to report.
    /// </summary>
    public string? Tolerance { get; set; }

    /// <summary>The width of cracks, such as <c>"5 cm"</c>, or the angle of spikes, such as <c>"5 deg"</c>.</summary>
    public string? Under { get; set; }

    /// <summary>Such as <c>"30 s"</c> or <c>"3 fixes"</c>. An enter waits until the condition has held this long.</summary>
    public string? For { get; set; }

    /// <summary>Such as <c>"2 min"</c> or <c>"3 fixes"</c>. An exit waits until the condition has failed this long.</summary>
    public string? Linger { get; set; }

    /// <summary>A length such as <c>"15 m"</c>. A pair stays in until it is more than this past the boundary or threshold.</summary>
    public string? Margin { get; set; }

    /// <inheritdoc cref="RuleDefinition.Swept"/>
    public bool Swept { get; set; }

    /// <inheritdoc cref="RuleDefinition.Direction"/>
    public CrossingDirection Direction { get; set; }

    /// <summary>Such as <c>"Trucks.Accuracy m"</c>. A fix changes a pair only if it lies more than this from the line.</summary>
    public string? Accuracy { get; set; }

    /// <summary>
    /// A schedule such as <c>"Mo-Fr 07:00-09:00"</c>, a field that holds one, or two times as in <c>"Zones.Opens to Zones.Closes"</c>.
    /// </summary>
    public string? During { get; set; }

    /// <summary>That of the schedule: an IANA name such as <c>"Europe/Amsterdam"</c>, or a field that holds one.</summary>
    public string? TimeZone { get; set; }

    /// <summary>Such as <c>"Zones by lowest area(Zones)"</c>. Each feature of the other side keeps only its best partner.</summary>
    public string? Pick { get; set; }
}
