using Microsoft.CodeAnalysis;
using static Microsoft.CodeAnalysis.DiagnosticSeverity;

namespace TopologyDsl.Generator.Diagnostics;

/// <summary>
/// Every diagnostic. Messages are worded where the mistake is found, and docs/diagnostics.md explains each id.
/// They are separate fields because that is where the analyzer that checks the release files looks.
/// </summary>
internal static class Descriptors
{
    private const string Category = "TopologyDsl";

    public static readonly DiagnosticDescriptor Syntax = new("TOPO001", "Syntax error", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor UnknownLayer = new("TOPO002", "Unknown layer", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor UnknownField = new("TOPO003", "Unknown field", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor UnknownUnit = new("TOPO004", "Unknown unit", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor DuplicateName = new("TOPO005", "Duplicate or colliding name", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor TypeMismatch = new("TOPO006", "Type error in a filter", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor MissingFilterMethod = new("TOPO007", "Missing filter method", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor WrongFilterSignature = new(
        "TOPO008",
        "Filter method has the wrong signature",
        "{0}",
        Category,
        Error,
        true
    );
    public static readonly DiagnosticDescriptor BadThreshold = new("TOPO009", "Bad threshold", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor WrongUnit = new("TOPO010", "Missing or wrong kind of unit", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor MalformedPattern = new("TOPO011", "Malformed DE-9IM pattern", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor NeverMatches = new("TOPO012", "Rule can never match", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor FlatLayerIn3D = new("TOPO013", "3D rule on a flat layer", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor ClauseDoesNotApply = new("TOPO014", "Clause does not apply", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor NotPartial = new("TOPO015", "Declaration is not partial", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor BadDeclaration = new(
        "TOPO016",
        "Declaration cannot be implemented",
        "{0}",
        Category,
        Error,
        true
    );
    public static readonly DiagnosticDescriptor LimitExceeded = new("TOPO017", "Limit exceeded", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor GeneratorFailed = new("TOPO018", "The generator failed", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor BadSchedule = new("TOPO020", "Bad schedule or time zone", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor UnknownRule = new("TOPO021", "Rule cannot be tested here", "{0}", Category, Error, true);
    public static readonly DiagnosticDescriptor TestsEveryPair = new("TOPO101", "Rule tests every pair", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor UnstatedDimensions = new("TOPO102", "Rule ignores heights", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor ConstantFilter = new("TOPO103", "Filter is constant", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor DuplicateRule = new("TOPO104", "Duplicate rule", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor UnusedLayer = new("TOPO105", "Unused layer", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor CannotBeSaved = new("TOPO106", "Fields cannot be saved", "{0}", Category, Warning, true);
    public static readonly DiagnosticDescriptor ForbidsTheGood = new(
        "TOPO107",
        "Rule forbids what is valid",
        "{0}",
        Category,
        Warning,
        true
    );
    public static readonly DiagnosticDescriptor CanAllocate = new("TOPO201", "Rule can allocate", "{0}", Category, Info, true);

    public static DiagnosticDescriptor For(ProblemKind kind) =>
        (DiagnosticDescriptor)typeof(Descriptors).GetField(kind.ToString()).GetValue(null);
}
