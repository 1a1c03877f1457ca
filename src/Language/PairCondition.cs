#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>One of the two operands of a rule.</summary>
internal enum Side
{
    Source,
    Target,
}

internal static class Sides
{
    public static Side Other(this Side side) => side == Side.Source ? Side.Target : Side.Source;
}

/// <summary>
/// The spatial part of a rule on pairs, as both the compiler and the run-time API state it. The shapes are those that it sees.
/// </summary>
internal sealed record PairCondition(
    Space Space,
    string SourceName,
    ShapeKind Source,
    Relation Relation,
    string TargetName,
    ShapeKind Target
)
{
    /// <summary>The pattern of <c>relates</c>, in upper case.</summary>
    public string? Pattern { get; init; }

    /// <summary>The operand whose field gives the distance; null when the distance is fixed or there is none.</summary>
    public Side? DistanceOwner { get; init; }

    /// <summary>The operand after <c>no</c>, <c>at least</c>, <c>at most</c>, <c>exactly</c> or <c>union of</c>.</summary>
    public Side? Counted { get; init; }

    /// <summary>Null when the rule says neither <c>in 2d</c> nor <c>in 3d</c>.</summary>
    public bool? In3D { get; init; }

    public BoundaryRule? Boundary { get; init; }

    public OperandForm SourceForm { get; init; }

    public OperandForm TargetForm { get; init; }

    public bool HasTolerance { get; init; }

    public bool HasMargin { get; init; }

    public bool IsSwept { get; init; }

    /// <summary>Its <c>pick</c> or <c>during</c> tells the two sides apart, so the two directions are separate pairs.</summary>
    public bool IsDirected { get; init; }

    public Side? United =>
        SourceForm.HasFlag(OperandForm.Union) ? Side.Source
        : TargetForm.HasFlag(OperandForm.Union) ? Side.Target
        : null;

    public bool IsSelfJoin => SourceName == TargetName;

    public RelationFacts Facts => RelationFacts.Of(Relation, Pattern);
}
