#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The kinds of mistake. Each value is the number of its TOPO diagnostic, and never changes.</summary>
internal enum ProblemKind
{
    Syntax = 1,
    UnknownLayer = 2,
    UnknownField = 3,
    UnknownUnit = 4,
    DuplicateName = 5,
    TypeMismatch = 6,
    MissingFilterMethod = 7,
    WrongFilterSignature = 8,
    BadThreshold = 9,
    WrongUnit = 10,
    MalformedPattern = 11,
    NeverMatches = 12,
    FlatLayerIn3D = 13,
    ClauseDoesNotApply = 14,
    NotPartial = 15,
    BadDeclaration = 16,
    LimitExceeded = 17,
    GeneratorFailed = 18,
    BadSchedule = 20,
    UnknownRule = 21,
    TestsEveryPair = 101,
    UnstatedDimensions = 102,
    ConstantFilter = 103,
    DuplicateRule = 104,
    UnusedLayer = 105,
    CannotBeSaved = 106,
    ForbidsTheGood = 107,
    CanAllocate = 201,
}

/// <summary>The clauses that a problem can be pinned on.</summary>
internal enum Clause
{
    In3D,
    Boundary,
    Tolerance,
    Margin,
    Swept,
    Accuracy,
    Fixes,
}

/// <summary>A mistake in a rule, worded to say what to write instead.</summary>
internal sealed record Problem(ProblemKind Kind, string Message)
{
    public bool IsError => Kind < ProblemKind.TestsEveryPair;

    /// <summary>Null if the problem lies in the condition itself.</summary>
    public Clause? Clause { get; init; }

    /// <summary>The rule would make sense with its operands swapped.</summary>
    public bool SwapHelps { get; init; }

    public Problem In(Clause clause) => this with { Clause = clause };

    public static string IdOf(ProblemKind kind) => FormattableString.Invariant($"TOPO{(int)kind:D3}");
}
